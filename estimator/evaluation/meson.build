estimator_sources += files('monitor.c', 'score.c', 'summary.c', 'truth.c')
