i18n = import('i18n')
translations = i18n.gettext('pelorus',
  preset: 'glib',
  args: ['--copyright-holder=The Pelorus authors'],
)
