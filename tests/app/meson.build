subdir('cli')
subdir('experiment')
subdir('session')
