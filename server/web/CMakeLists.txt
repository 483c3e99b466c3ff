syrinx_library(syrinx_web
  SOURCES lab_routes.cpp metrics.cpp page_data.cpp web_auth.cpp web_mailbox.cpp web_server.cpp
  PUBLIC syrinx_control
  PRIVATE syrinx_lab syrinx_experiment_files PkgConfig::httplib nlohmann_json::nlohmann_json spdlog::spdlog)
file(GLOB_RECURSE page CONFIGURE_DEPENDS page/*.css page/*.html page/*.js page/*.svg)
syrinx_embed(syrinx_web page_files ${CMAKE_CURRENT_SOURCE_DIR}/page ${page})
