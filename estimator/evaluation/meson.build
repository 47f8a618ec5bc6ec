estimator_sources += files('advice.c', 'audit.c', 'score.c', 'summary.c', 'truth.c')
