complete -o default -C aliquot aliquot
