cmake_minimum_required(VERSION 3.20)
project(ras_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# CMake refuses to export a folder inside the source tree, where a local numpy's headers lie.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
get_target_property(headers ${bindings} INTERFACE_INCLUDE_DIRECTORIES)
if(headers)
  set_target_properties(${bindings} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${headers}>")
endif()

# ament_python_install_package would collide with the generated package of the same name.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ras_planner/ DESTINATION "${python_dir}/${PROJECT_NAME}"
  PATTERN "*.pyc" EXCLUDE PATTERN "*.nb[ci]" EXCLUDE PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY launch config ras_planner/examples DESTINATION share/${PROJECT_NAME}
  OPTIONAL PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)

# The interfaces load only in the Python that built them, but a #! line cannot hold a space.
set(interpreter "${Python3_EXECUTABLE}")
if(interpreter MATCHES " ")
  set(interpreter "/usr/bin/env python3")
endif()

function(install_program name module destination interrupted_status)
  set(program "${CMAKE_CURRENT_BINARY_DIR}/programs/${name}")
  configure_file(cmake/program.py.in "${program}" @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${program}" DESTINATION ${destination})
endfunction()

function(install_node name module)
  install_program(${name} ras_planner.ros.${module}.node lib/${PROJECT_NAME} 0)
endfunction()

install_program(ras-planner ras_planner.cli bin 130)
install_node(planner planner)
install_node(vehicle_agent agent)
install_node(fleet_sim fleet_sim)
install_node(path_follower path_follower)
install_node(autopilot_link autopilot_link)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
