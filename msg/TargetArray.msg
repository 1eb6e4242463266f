std_msgs/Header header  # frame_id is the planner's frame, or empty
Target[] targets
