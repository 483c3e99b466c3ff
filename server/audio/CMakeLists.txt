syrinx_library(syrinx_audio
  SOURCES alsa_chain.cpp alsa_devices.cpp alsa_driver.cpp alsa_pcm.cpp audio_callback.cpp
          audio_host.cpp device_names.cpp device_watchdog.cpp driver.cpp jack_driver.cpp
          pulse_connection.cpp pulse_driver.cpp rtaudio_driver.cpp sound_systems.cpp
          timer_driver.cpp
  PUBLIC syrinx_status Threads::Threads
  PRIVATE PkgConfig::rtaudio PkgConfig::alsa PkgConfig::jack PkgConfig::pulse spdlog::spdlog)
