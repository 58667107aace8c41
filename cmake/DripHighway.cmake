# SPDX-License-Identifier: GPL-3.0-or-later
# Defines hwy::hwy: the system's Highway, or a pinned release where that is older than
# 1.0, as on Ubuntu 22.04. The release is linked statically, and not installed.
find_package(hwy 1.0 QUIET)
if(hwy_FOUND)
  return()
endif()

set(highway_url https://github.com/google/highway.git)
set(highway_release 1.2.0)
set(highway_commit 457c891775a7397bdb0376bb1031e6e027af1c48)

if(NOT FETCHCONTENT_SOURCE_DIR_HIGHWAY)
  message(NOTICE "This system has no Highway 1.0 or newer, so git fetches "
    "${highway_release}. Without a network, copy a clone from elsewhere:\n"
    "  git clone --branch ${highway_release} ${highway_url} FOLDER\n"
    "  cmake -S ${PROJECT_SOURCE_DIR} -B ${PROJECT_BINARY_DIR} "
    "-DFETCHCONTENT_SOURCE_DIR_HIGHWAY=FOLDER")
endif()

# A function, so that these settings reach Highway's targets and none of ours.
function(drip_add_highway)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  foreach(part CONTRIB EXAMPLES INSTALL TESTS)
    set(HWY_ENABLE_${part} OFF CACHE BOOL "Not needed by gr-drip")
  endforeach()
  set(HWY_FORCE_STATIC_LIBS ON)
  set(BUILD_TESTING OFF)
  set(CMAKE_UNITY_BUILD OFF)
  set(CMAKE_EXPORT_COMPILE_COMMANDS OFF)
  # The commit never changes, so a later configure needs no network.
  set(FETCHCONTENT_UPDATES_DISCONNECTED_HIGHWAY ON CACHE BOOL "Fetch Highway only once")
  FetchContent_Declare(highway GIT_REPOSITORY ${highway_url} GIT_TAG ${highway_commit})
  FetchContent_MakeAvailable(highway)
  set_target_properties(hwy PROPERTIES
    INTERFACE_SYSTEM_INCLUDE_DIRECTORIES ${highway_SOURCE_DIR})
  set_property(DIRECTORY ${highway_SOURCE_DIR} PROPERTY EXCLUDE_FROM_ALL ON)
  if(NOT TARGET hwy::hwy)
    add_library(hwy::hwy ALIAS hwy)
  endif()
endfunction()

include(FetchContent)
drip_add_highway()
