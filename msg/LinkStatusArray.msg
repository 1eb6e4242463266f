std_msgs/Header header
float64[<=2] origin  # Latitude and longitude of the frame's (0, 0), once it is known
LinkStatus[] vehicles
