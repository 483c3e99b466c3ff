syrinx_library(syrinx_calibrate
  SOURCES calibration.cpp muscle_fit.cpp surrogate.cpp threshold.cpp wiring_check.cpp
  PUBLIC syrinx_fit
  PRIVATE Eigen3::Eigen)
