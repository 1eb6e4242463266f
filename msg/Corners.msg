# The corners of a line or a ring, in the planner's frame or in WGS-84 degrees.

geometry_msgs/Point[] points
float64[] lat
float64[] lon
