package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/library"
)

type presetsCommand struct {
	JSON bool `help:"Print the list as JSON."`
}

func (c *presetsCommand) Run() error {
	entries := library.List()
	if c.JSON {
		return printJSON(entries)
	}
	const nameWidth = 12
	group := ""
	for _, entry := range entries {
		if entry.Group != group {
			group = entry.Group
			fmt.Println(group)
		}
		program := "-"
		if entry.Program != presetdir.NoProgram {
			program = strconv.Itoa(entry.Program)
		}
		name := text.Safe(entry.Name)
		padding := strings.Repeat(" ", max(nameWidth-ansi.StringWidth(name), 1))
		fmt.Println(strings.TrimRight(fmt.Sprintf("  %3s  %s%s%s", program, name, padding, entry.Description), " "))
	}
	fmt.Printf("\nChoose one with --preset NAME, or by its number as a program change.\nYour own are kept in %s\n", text.Safe(presetdir.Dir()))
	return nil
}
