syrinx_library(syrinx_web
  SOURCES metrics.cpp page_data.cpp web_auth.cpp web_mailbox.cpp web_server.cpp
  PUBLIC syrinx_control
  PRIVATE PkgConfig::httplib nlohmann_json::nlohmann_json spdlog::spdlog)
file(GLOB page CONFIGURE_DEPENDS page/*.css page/*.html page/*.js page/*.svg)
syrinx_embed(syrinx_web page_files ${page})
