complete -c aliquot -a '(env COMP_LINE=(commandline -cp) aliquot)'
