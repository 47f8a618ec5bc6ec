subdir('evaluation')
subdir('vision')
