#compdef aliquot
local -a choices
choices=(${(f)"$(COMP_LINE="${words[1,CURRENT]}" aliquot)"})
compadd -a choices || _files
