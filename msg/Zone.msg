# A polygon or a circle, in the planner's frame or in WGS-84 degrees.

string id

geometry_msgs/Point[] polygon
float64[] polygon_lat
float64[] polygon_lon

float64 radius
geometry_msgs/Point center
float64 center_lat
float64 center_lon
