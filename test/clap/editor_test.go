//go:build daw

package clap

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// Places in the window, at a scale of 1.
var (
	windowSize   = image.Pt(660, 380)
	volumeMiddle = image.Pt(117, 98)
	volumeEnd    = image.Pt(205, 98)
	roomEnd      = image.Pt(620, 148)
	sustainEnd   = image.Pt(310, 313)
	menu         = image.Pt(300, 32)
	firstItem    = image.Pt(120, 76)
	itemSize     = image.Pt(210, 28)
	panelButton  = image.Pt(520, 22)

	brass, felt, edge = color.RGBA{217, 179, 106, 255}, color.RGBA{196, 72, 79, 255}, color.RGBA{52, 44, 36, 255}
)

// editor is a host with the plug-in's window on a screen of its own. Its browser only notes the address.
type editor struct {
	*host
	screen, display string
	scale           int
}

func newEditor(t *testing.T, scale int) *editor {
	e := &editor{screen: t.TempDir(), scale: scale}
	server := exec.Command(pianotest.Need(t, "Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1400x800x24", "-fbdir", e.screen)
	out, err := server.StdoutPipe()
	must(t, err)
	pianotest.Background(t, server)
	number, err := bufio.NewReader(out).ReadString('\n')
	must(t, err)
	e.display = "DISPLAY=:" + strings.TrimSpace(number)
	must(t, os.Chmod(pianotest.Write(t, e.screen, "xdg-open", "#!/bin/sh\necho \"$1\" >\"$0.link\"\n"), 0o755))
	e.host = newHost(t, e.display, "PATH="+e.screen+":"+os.Getenv("PATH"), "LIBGL_ALWAYS_SOFTWARE=1")
	return e
}

func (e *editor) show() {
	size := windowSize.Mul(e.scale)
	if got, want := e.do("show %d", e.scale), fmt.Sprint(size.X, size.Y); got != want {
		e.t.Fatalf("the window is %s, want %s", got, want)
	}
	e.shows(panelButton, brass)
}

// mouse moves to a place, and does what xdotool is told.
func (e *editor) mouse(at image.Point, then string) {
	at = at.Mul(e.scale)
	command := exec.Command(pianotest.Need(e.t, "xdotool"), strings.Fields(fmt.Sprint("mousemove ", at.X, at.Y, " ", then))...)
	command.Env = append(os.Environ(), e.display)
	must(e.t, command.Run())
}

// picture reads the window from the screen's file, which is in the format XWD.
func (e *editor) picture() *image.RGBA {
	const headerBytes, lineBytes, colours, colourBytes = 0, 12, 19, 12
	data, err := os.ReadFile(e.screen + "/Xvfb_screen0")
	must(e.t, err)
	field := func(i int) int { return int(binary.BigEndian.Uint32(data[4*i:])) }
	pixels := data[field(headerBytes)+colourBytes*field(colours):]
	picture := image.NewRGBA(image.Rectangle{Max: windowSize.Mul(e.scale)})
	for y := range picture.Rect.Dy() {
		for x := range picture.Rect.Dx() {
			pixel := pixels[y*field(lineBytes)+4*x:]
			picture.SetRGBA(x, y, color.RGBA{pixel[2], pixel[1], pixel[0], 255})
		}
	}
	return picture
}

func (e *editor) shows(at image.Point, want color.RGBA) {
	e.t.Helper()
	eventually(e.t, func() bool { return e.picture().RGBAAt(at.X*e.scale, at.Y*e.scale) == want }, "the colour %v at %v", want, at)
}

// hears plays on until the host has been told some words, and returns all that it was told.
func (e *editor) hears(words string) (heard string) {
	e.t.Helper()
	eventually(e.t, func() bool {
		e.bounce(512, 512)
		heard += e.do("heard") + " "
		return strings.Contains(heard, words)
	}, "the host to hear %q", words)
	return heard
}

// strike is the peak of a chord on a piano that has never been played.
func (e *editor) strike() float64 {
	e.activate(rate, "offline")
	e.chord(90)
	return peakDB(e.bounce(rate/4, 512))
}

func TestADraggedSliderReachesTheHostAndTheSound(t *testing.T) {
	for _, scale := range []int{1, 2} {
		e := newEditor(t, scale)
		e.start("offline")
		e.show()
		before := e.strike()
		e.mouse(volumeEnd, "mousedown 1")
		e.shows(volumeEnd.Sub(image.Pt(10, 0)), brass)
		e.mouse(volumeMiddle, "mouseup 1")
		if heard := e.hears("end:0"); !strings.Contains(heard, "begin:0 0=") {
			t.Errorf("the host heard %q", heard)
		}
		gain := e.number("value %d", volume)
		within(t, "volume", gain, -19, -17)
		within(t, "change of the sound in dB", e.strike()-before, gain-0.1, gain+0.1)
		e.shows(volumeEnd.Sub(image.Pt(10, 0)), edge)
		e.mouse(volumeMiddle, "click 3")
		e.hears("0=0 end:0")
		e.do("param 0 %d 24", volume)
		e.bounce(512, 512)
		e.shows(volumeEnd, brass)
		e.close()
	}
}

func TestThePresetMenu(t *testing.T) {
	e := newEditor(t, 1)
	e.start("offline")
	e.show()
	e.mouse(menu, "click 1")
	place := slices.Index(configs.Names(), "mellow")
	e.mouse(firstItem.Add(image.Pt(place%3*itemSize.X, place/3*itemSize.Y)), "click 1")
	e.saves(`base = "mellow"`)
	want := pianotest.Preset(t, "preset=mellow")
	text, err := want.Get("voicing.hardness")
	must(t, err)
	e.hears(fmt.Sprintf("%d=%s ", hardness, text))
}

func TestThePanelIsThatInstances(t *testing.T) {
	e := newEditor(t, 1)
	e.start("offline")
	e.start("offline")
	e.show()
	e.shows(roomEnd, edge)
	e.mouse(panelButton, "click 1")
	var link []byte
	eventually(t, func() bool {
		link, _ = os.ReadFile(e.screen + "/xdg-open.link")
		return bytes.HasSuffix(link, []byte("/\n"))
	}, "a browser")
	answer, err := http.Post(strings.TrimSpace(string(link))+"api/params", "application/json", strings.NewReader(`{"room.level": 1}`))
	must(t, err)
	must(t, answer.Body.Close())
	within(t, "status", float64(answer.StatusCode), 200, 299)
	e.shows(roomEnd, brass)
	e.hears(fmt.Sprintf("%d=1 ", room))
	e.saves("level = 1")
	e.do("unload")
	within(t, "the other instance's room", e.number("value %d", room), 0, 0.5)
}

// TestTheMeters also draws the picture of the README, when ALIQUOT_SCREENSHOTS names a folder.
func TestTheMeters(t *testing.T) {
	e := newEditor(t, 2)
	e.start("live")
	e.show()
	e.shows(sustainEnd, edge)
	e.pedal(127)
	e.chord(90)
	e.live(1)
	e.shows(sustainEnd, felt)
	e.pedal(70)
	e.live(0.2)
	e.shows(sustainEnd, edge)
	if dir := os.Getenv("ALIQUOT_SCREENSHOTS"); dir != "" {
		e.do("heard") // the host answers once it has drawn the whole picture
		var file bytes.Buffer
		must(t, png.Encode(&file, e.picture()))
		pianotest.Write(t, dir, "editor.png", file.Bytes())
	}
}
