package main

import (
	"fmt"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/midiio"
)

type devicesCommand struct {
	JSON bool `help:"Print the lists as JSON."`
}

type deviceLists struct {
	Audio    []audio.Device `json:"audio"`
	MIDI     []string       `json:"midi"`
	JACKMIDI []string       `json:"jack_midi"`
}

func (c *devicesCommand) Run() error {
	outputs, audioErr := audio.Devices()
	ports, midiErr := midiio.Ports()
	jackPorts, jackErr := midiio.JACKPorts()
	if c.JSON {
		return printJSON(deviceLists{append([]audio.Device{}, outputs...), append([]string{}, ports...), append([]string{}, jackPorts...)})
	}
	var lines []string
	for _, d := range outputs {
		line := fmt.Sprintf("%s  (%s, %d Hz, %.1f ms)", d.Name, d.API, d.Rate, d.LatencyMS)
		if d.Default {
			line += "  default"
		}
		lines = append(lines, line)
	}
	if audioErr == nil && len(lines) == 0 {
		audioErr = audio.ErrNoDevice
	}
	printList("Audio outputs (--audio)", append(lines, "null  (an internal clock, with no sound)"), audioErr)
	printList("MIDI inputs (--midi)", ports, midiErr)
	printList("JACK MIDI ports (--midi jack)", jackPorts, jackErr)
	return nil
}

func printList(title string, lines []string, err error) {
	fmt.Println(title + ":")
	if err != nil {
		lines = append([]string{"(" + err.Error() + ")"}, lines...)
	} else if len(lines) == 0 {
		lines = []string{"(none)"}
	}
	for _, line := range lines {
		fmt.Println("  " + text.Safe(line))
	}
}
