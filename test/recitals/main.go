// Recitals fits one regulation to folders of recordings with aligned MIDI files, and prints what differs from the start.
// Each folder is one room. It is how the built-in regulation was found.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"path/filepath"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/samples"
)

// longestSeconds of each recording are read.
const longestSeconds = 240

func main() {
	name := flag.String("preset", configs.Default, "the piano to start from")
	set := flag.String("set", "", "settings to start with, with semicolons between")
	fixed := flag.String("fixed", "", "parameters to leave alone, with commas between")
	var options regulation.Options
	flag.Float64Var(&options.Seconds, "seconds", 300, "how much music to listen to")
	flag.IntVar(&options.Rounds, "rounds", 4, "rounds of fitting")
	flag.Parse()
	options.Fixed = strings.Split(*fixed, ",")

	start, err := configs.Load(*name)
	check(err)
	for setting := range strings.FieldsFuncSeq(*set, func(r rune) bool { return r == ';' }) {
		check(start.Apply(setting))
	}
	var pieces []regulation.Piece
	for room, folder := range flag.Args() {
		songs, err := filepath.Glob(filepath.Join(folder, "*.mid"))
		check(err)
		for _, song := range songs {
			pieces = append(pieces, read(song, room))
		}
	}
	result, err := regulation.Fit(context.Background(), start, pieces, options)
	check(err)
	fmt.Printf("# From %.3f to %.3f dB. Untold: %q\n", result.BeforeDB, result.AfterDB, result.Untold)
	for _, param := range configs.Changed(start, result.Preset) {
		value, err := result.Preset.Get(param.Name)
		check(err)
		fmt.Println(param.Name, "=", value)
	}
}

func read(midiPath string, room int) regulation.Piece {
	song, err := midiio.ReadFile(midiPath)
	check(err)
	for _, kind := range []string{".flac", ".mp3", ".ogg", ".wav"} {
		file, err := samples.Open(strings.TrimSuffix(midiPath, ".mid") + kind)
		if err != nil {
			continue
		}
		left, right, err := file.Read(longestSeconds)
		check(err)
		return regulation.Piece{Sound: analysis.Sound{Rate: float64(file.Rate), Left: left, Right: right}, Song: song, Room: room}
	}
	log.Fatal(midiPath, " has no recording beside it")
	return regulation.Piece{}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
