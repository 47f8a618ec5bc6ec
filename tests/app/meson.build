subdir('cli')
subdir('experiment')
subdir('session')
subdir('tuning')
