@python "%~dp0polyfir" %*
