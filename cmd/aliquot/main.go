// Aliquot is a real-time piano. Run "aliquot --help" for its commands.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
	"github.com/posener/complete"
	"github.com/willabides/kongplete"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
	"github.com/aliquot-piano/aliquot/voices"
)

const release = "0.1.0"

type commands struct {
	Play      playCommand      `cmd:"" default:"withargs" help:"Play live, from a keyboard or a DAW. This is the default."`
	Render    renderCommand    `cmd:"" help:"Turn MIDI files into sound files."`
	Devices   devicesCommand   `cmd:"" help:"List audio outputs and MIDI inputs."`
	Plugins   pluginsCommand   `cmd:"" help:"List the voices, and the LV2 instruments that are installed."`
	Presets   presetsCommand   `cmd:"" help:"List the pianos, built in and your own."`
	Params    paramsCommand    `cmd:"" help:"List the parameters that --set and presets take."`
	Bench     benchCommand     `cmd:"" help:"Measure speed and memory."`
	Analyze   analyzeCommand   `cmd:"" help:"Measure one piano tone."`
	Fx        fxCommand        `cmd:"" help:"Put pedal resonance or beating on a recording."`
	Calibrate calibrateCommand `cmd:"" help:"Fit a preset to recordings, or learn your pedal."`

	Manual  manualCommand    `cmd:"" hidden:""`
	Version kong.VersionFlag `help:"Print the version."`
}

// doubleClicked says that the program has no arguments, and a window of its own that will close with it.
type doubleClicked bool

func main() {
	cstderr.Detach()
	clicked := doubleClicked(prepareConsole() && len(os.Args) == 1)
	// Closing a console on Windows comes as SIGTERM.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	if err := run(ctx, clicked); errors.Is(err, context.Canceled) {
		say("interrupted")
		os.Exit(130)
	} else if err != nil {
		say(strings.ReplaceAll(err.Error(), "\n", "; "))
		if clicked && ctx.Err() == nil {
			stop()
			say("press Enter to close this window")
			_, _ = fmt.Scanln()
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, clicked doubleClicked) error {
	if _, err := simd.Active(); err != nil {
		return err
	}
	parser := kong.Must(&commands{}, kong.Name("aliquot"), kong.Description("A real-time piano that pedals like a grand."),
		kong.Vars{"version": "aliquot " + version()}, kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	kongplete.Complete(parser, kongplete.WithPredictor("preset", complete.PredictFunc(func(complete.Args) []string { return configs.Names() })),
		kongplete.WithPredictor("voice", complete.PredictSet(voices.Names()...)))
	args := os.Args[1:]
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:], "--help")
	}
	parsed, err := parser.Parse(joinNegatives(args))
	if err != nil {
		return cmp.Or(unknownCommand(parser, args), fmt.Errorf("%w ('aliquot --help' lists the commands and flags)", err))
	}
	return parsed.Run(clicked)
}

// joinNegatives lets a flag's value be a negative number, as in --lufs -16, which would be taken for a flag itself.
func joinNegatives(args []string) (joined []string) {
	for _, arg := range args {
		last := len(joined) - 1
		if number, err := strconv.ParseFloat(arg, 64); err == nil && number < 0 && last >= 0 && strings.HasPrefix(joined[last], "--") && !strings.Contains(joined[last], "=") {
			joined[last] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

func unknownCommand(parser *kong.Kong, args []string) error {
	var names []string
	for _, command := range parser.Model.Children {
		if !command.Hidden {
			names = append(names, command.Name)
		}
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") || slices.Contains(names, args[0]) {
		return nil
	}
	return fmt.Errorf("there is no command %q; choose from: %s; or play a MIDI file with --file", args[0], text.List(names))
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s (%.7s)", release, setting.Value)
			}
		}
	}
	return release
}

// say tells the user one line.
func say(line string) { fmt.Fprintln(os.Stderr, "aliquot: "+text.Safe(line)) }

func printJSON[T any](value T) error { return json.NewEncoder(os.Stdout).Encode(value) }
