package program

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// phoneTake is five keys of a flat piano, as a phone saves them.
func (h *home) phoneTake(name string) string {
	var s score
	for i := range 5 {
		s = s.On(1+2.5*float64(i), 69+3*i, 85).Off(3.3+2.5*float64(i), 69+3*i)
	}
	pianotest.Save(h.t, h.path("take.wav"), pianotest.New(h.t, "preset=concert", "tuning.pitch_hz=432").Play(s, 14))
	h.song("take.mid", s)
	h.start(need(h.t, "ffmpeg"), "-i", "take.wav", "-ac", "1", "-ar", "44100", "file:"+name).finish()
	return h.path(name)
}

func TestAPhonesTakeBecomesAPreset(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	said := h.run("calibrate", "voice", h.phoneTake("New Recording 3.m4a"), "-o", "mine.toml").stdout.String()
	for _, want := range []string{"Fitted 5 notes on 5 keys", "A4 = 43", "C6 to C8: not heard"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q is not in:\n%s", want, said)
		}
	}
	over := h.start(program, "calibrate", "voice", "take.wav", "-o", "take.wav")
	if over.Wait() == nil {
		t.Error("the preset has replaced its recording")
	}
	over.says("take.wav is the input")
	h.run("render", h.song("a.mid", score{}.On(0, 69, 85).Off(2, 69)), "-o", "a.wav", "--preset", "mine.toml")
	h.start("ffmpeg", "-i", "New Recording 3.m4a", "decoded.wav").finish()
	made, recorded := h.sound("a.wav").FromOnset().Spectra(), pianotest.Read(t, h.path("decoded.wav")).FromOnset().Spectra()
	within(t, "Hz", made[4].PeakHz(300, 600), 431, 433)
	ours, theirs := made.Picture(), recorded.Picture()
	within(t, "distance, dB", ours.Distance(&theirs), 0, 2.5)
}

func TestPanelFitsAnUploadedTakeByKeyboard(t *testing.T) {
	h := newHome(t)
	take := h.phoneTake("<b>take.mp3")
	b := h.browse(h.start(program, "--audio", "null", "--midi", "none", "--panel-listen", "127.0.0.1:0").link())
	b.tab("My piano")
	b.until(`window.recordings && document.querySelector("ol").children.length > 3`)
	fit := func(files ...string) {
		b.do(chromedp.SetUploadFiles("#recordings", files), chromedp.SendKeys("#fit", kb.Enter))
	}
	// An SFZ file could name any file on the computer.
	fit(pianotest.Write(t, h.dir, "a.sfz", "<region> sample="+h.path("take.wav")))
	b.until(`document.getElementById("fit-words").textContent.includes("a.sfz: it is text")`)
	fit(take, h.path("take.mid"))
	b.until(`document.getElementById("fit-bar").value > 0 && fit.textContent === "Stop" || preset.value === "My piano"`)
	b.until(`preset.value === "My piano" && document.getElementById("fit-words").textContent.includes("5 notes on 5 keys, and is playing")`)
	for _, size := range screens {
		v := visit{b, h, size}
		v.resize()
		for _, name := range []string{"concert", "My piano"} {
			v.pick(name)
			b.until(fmt.Sprintf(`document.getElementById("fit-words").textContent.includes("is playing") === %t`, name == "My piano"))
		}
	}
	visit{b, h, screens[0]}.resize()
	b.tab("Piano")
	b.until(`Math.abs(document.querySelector('[data-param="tuning.pitch_hz"] .dial')?.ariaValueNow - 432) < 1`)
	b.do(chromedp.SendKeys(`[data-param="room.model"] select`, kb.End))
	b.until(`fetch("api/params").then((r) => r.json()).then((all) => window.seen = all.find((p) => p.name === "room.model").value), window.seen === "hall"`)
	_, err := os.Stat(h.path("config/aliquot/presets/My piano.toml"))
	must(t, err)
}
