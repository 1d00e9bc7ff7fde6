get_filename_component(_panelnative_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
if(NOT TARGET PanelNative::panelnative)
  set(_panelnative_library "${_panelnative_prefix}/lib/libpanelnative${CMAKE_SHARED_LIBRARY_SUFFIX}")
  add_library(PanelNative::panelnative SHARED IMPORTED)
  set_target_properties(PanelNative::panelnative PROPERTIES
    IMPORTED_LOCATION "${_panelnative_library}"
    IMPORTED_IMPLIB "${_panelnative_library}"
    INTERFACE_INCLUDE_DIRECTORIES "${_panelnative_prefix}/include")
endif()
