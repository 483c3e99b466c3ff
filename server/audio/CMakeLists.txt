syrinx_library(syrinx_audio
  SOURCES alsa_chain.cpp alsa_devices.cpp alsa_pcm.cpp audio_callback.cpp audio_host.cpp
          device_names.cpp device_watchdog.cpp drift_follower.cpp driver.cpp driver_choice.cpp
          jack_devices.cpp jack_patch.cpp pulse_connection.cpp pulse_guard.cpp rtaudio_alsa.cpp
          rtaudio_driver.cpp rtaudio_jack.cpp rtaudio_pulse.cpp rtaudio_stream.cpp
          sound_systems.cpp timer_driver.cpp
  PUBLIC syrinx_status Threads::Threads
  PRIVATE PkgConfig::rtaudio PkgConfig::alsa PkgConfig::jack PkgConfig::pulse spdlog::spdlog)
if(SYRINX_NATIVE_DRIVERS)
  target_sources(syrinx_audio PRIVATE alsa_driver.cpp jack_driver.cpp pulse_driver.cpp)
  target_compile_definitions(syrinx_audio PRIVATE SYRINX_NATIVE_DRIVERS)
endif()
