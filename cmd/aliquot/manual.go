package main

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

type manualCommand struct{}

const manualTail = `.SH ENVIRONMENT
.TP
.B ALIQUOT_KERNEL
Forces one set of inner loops: go, avx2, avx512 or neon.
.TP
.B ALIQUOT_DEBUG
Shows what the audio libraries and plug-ins print.
.TP
.B ALIQUOT_SNDFILE
The libsndfile library to load, if it is not in the usual place.
.TP
.B ALIQUOT_LILV
The lilv library to load, if it is not in the usual place.
.SH FILES
.TP
.I ~/.config/aliquot
Your settings.toml, and the folders presets, samples, scales and rooms.
.TP
.I ~/.local/share/aliquot/takes
What you have played, as MIDI files.
`

// Run prints the man page, from the same tags as the help.
func (*manualCommand) Run(parsed *kong.Context) error {
	roff := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace
	fmt.Printf(".TH ALIQUOT 1 \"\" %q\n.SH NAME\naliquot \\- a real-time piano that pedals like a grand\n", "Aliquot "+release)
	fmt.Print(".SH SYNOPSIS\n.B aliquot\n[command] [flags]\n.SH COMMANDS\n")
	for _, command := range parsed.Model.Leaves(true) {
		fmt.Printf(".SS %s\n%s\n", roff(command.Summary()), roff(command.Help))
		for _, flag := range command.Flags {
			if !flag.Hidden {
				fmt.Printf(".TP\n.B %s\n%s\n", roff(flag.String()), roff(flag.Help))
			}
		}
	}
	fmt.Print(manualTail)
	return nil
}
