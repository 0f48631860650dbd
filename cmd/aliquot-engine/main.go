//go:build cgo

// Aliquot-engine is the part of the DAW plug-in that makes the sound. The plug-in starts it; a person has no use for it.
// Built with the tag nodevices, it needs no audio or MIDI library.
package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/host/daw"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/ui/panel"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "aliquot-engine:", err)
		os.Exit(1)
	}
}

func run() error {
	if len(os.Args) == 2 && os.Args[1] == "knobs" {
		header, err := daw.Header()
		fmt.Print(header)
		return err
	}
	var link string
	return daw.Run(strings.Join(os.Args[1:], " "), os.Stdin, os.Stdout, func(session *live.Session) (string, error) {
		if link == "" {
			listener, err := panel.Listen("127.0.0.1:0")
			if err != nil {
				return "", err
			}
			link = panel.Serve(listener, session, "").Link
		}
		return link, panel.Open(link)
	})
}
