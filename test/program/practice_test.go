package program

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	cdp "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// twoHands lasts 8 s. Each second the right hand plays A4 and the left A2, on one channel and in named tracks.
func (h *home) twoHands() string {
	file := "MThd\x00\x00\x00\x06\x00\x01\x00\x02\x00\x20"
	for _, hand := range [][2]string{{"Right", "\x45"}, {"<b>Left", "\x2d"}} {
		track := fmt.Sprintf("\x00\xff\x03%c%s", len(hand[0]), hand[0]) + strings.Repeat("\x00\x90"+hand[1]+"\x60\x40\x80"+hand[1]+"\x40", 8) + "\x00\xff\x2f\x00"
		file += fmt.Sprintf("MTrk\x00\x00\x00%c%s", len(track), track)
	}
	return pianotest.Write(h.t, h.dir, "hands.mid", file)
}

func TestOneHandIsPlayedFromAPlaceAtATempo(t *testing.T) {
	h := newHome(t)
	figures := h.run("--audio", "null", "--midi", "none", "--file", h.twoHands(), "--from", "0:06", "--tempo", "200", "--mute", "2",
		"--metronome", "120", "--record", "a.wav", "--json").figures()
	within(t, "notes", figures["notes_played"], 2, 2)
	within(t, "keys down", figures["keys_down"], 0, 0)
	sound := h.sound("a.wav").FromOnset()
	wantPitch(t, sound, 0.05, 0.45, 69)
	within(t, "the left hand, dB", sound.Spectrum(0.05, 0.45).BandDB(107, 113)-sound.Spectrum(0.05, 0.45).BandDB(435, 445), -200, -25)
	within(t, "after the second note's end, dB", sound.LevelDB(1.3, 1.4)-sound.LevelDB(0.6, 0.7), -200, -20)
}

func TestPanelPractisesExportsAndPicksALibraryByKeyboard(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.dir, "pianos/mine/sine.sfz", "<region> sample=*silence")
	pianotest.Write(t, h.dir, "config/aliquot/settings.toml", "libraries = ['~/pianos']")
	p := h.start(program, "--audio", "null", "--midi", "none", "--panel-listen", "127.0.0.1:0")
	b := h.browse(p.link())
	press := func(id, keys string) { b.do(chromedp.SendKeys(id, keys)) }
	b.do(chromedp.SendKeys(`[role=tab]`, kb.ArrowRight))
	b.until(`window.song && document.querySelector("fieldset").disabled`)
	b.do(chromedp.SetUploadFiles("#song", []string{h.twoHands()}))
	b.until(`play.textContent === "Pause" && parts.textContent === " Right <b>Left"`)
	press("#play", kb.Enter)
	b.until(`play.textContent === "Play"`)
	press("#seek", kb.End)
	b.until(`time.value === "0:08 of 0:08"`)
	press("#loop-to", kb.Enter)
	b.until(`loop.value === "0:00 to 0:08"`)
	press("#parts input", kb.Enter)
	press("#tempo", kb.ArrowDown+kb.Tab)
	press("#metronome", kb.Enter)
	b.until(`fetch("api/setup").then((r) => r.json()).then(({ practice: p }) => window.seen = [p.mute, p.tempo, p.metronome].join()), window.seen === "1,99,90"`)
	b.do(chromedp.Click("#stop"))
	b.until(`metronome.ariaPressed === "false"`)

	b.playA4()
	b.tab("Takes")
	must(t, h.allowDownloads(b))
	press("#takes button", kb.Enter)
	var files []string
	eventually(t, func() bool { files, _ = filepath.Glob(h.path("downloads/*.mp3")); return len(files) > 0 }, "the exported take")
	wantPitch(t, pianotest.Read(t, files[0]).FromOnset(), 0.05, 0.6, 69)

	b.tab("Other voices")
	b.until(`[...document.querySelector('[data-param="samples.path"] select')?.options ?? []].some((o) => o.text === "sine.sfz")`)
}

func (h *home) allowDownloads(b browser) error {
	_, err := chromedp.Call(b.ctx, cdp.SetDownloadBehavior, cdp.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: h.path("downloads")})
	return err
}
