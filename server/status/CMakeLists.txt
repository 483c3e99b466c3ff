syrinx_library(syrinx_status
  SOURCES alarms.cpp health_logger.cpp microphone_watch.cpp scope.cpp status.cpp
  PUBLIC syrinx_record
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
# It hears every sample of every cage.
set_source_files_properties(microphone_watch.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                            COMPILE_OPTIONS -O3)
