devices_sources = files()
subdir('simulator')
