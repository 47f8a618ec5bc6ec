estimator_sources += files('imu-only.c', 'methods.c')
