syrinx_library(syrinx_calibrate
  SOURCES calibration.cpp calibration_flaws.cpp channel_survey.cpp history_fit.cpp map_errors.cpp
          muscle_fit.cpp muscle_trace.cpp
          pressure_fit.cpp rig_recording.cpp surrogate.cpp threshold.cpp voice_trial.cpp wiring_check.cpp
  PUBLIC syrinx_fit
  PRIVATE Eigen3::Eigen)
