package main

import (
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/native/lilv"
	"github.com/aliquot-piano/aliquot/voices"
)

type pluginsCommand struct {
	JSON bool `help:"Print the lists as JSON."`
}

type pluginLists struct {
	Voices      []string      `json:"voices"`
	Instruments []lilv.Plugin `json:"instruments"`
}

func (c *pluginsCommand) Run() error {
	all, err := lilv.Plugins()
	instruments := slices.DeleteFunc(append([]lilv.Plugin{}, all...), func(p lilv.Plugin) bool { return !p.Instrument })
	if c.JSON {
		return printJSON(pluginLists{voices.Names(), instruments})
	}
	var lines []string
	for _, p := range instruments {
		lines = append(lines, fmt.Sprintf("%-28s %s", p.Name, p.URI))
	}
	printList("Built-in voices (--voice)", voices.Names(), nil)
	printList("LV2 instruments (--plugin)", lines, err)
	return nil
}
