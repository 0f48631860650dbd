package program

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// TestPanelOnADesktopAndAPhone shares one browser and one program, since starting them takes longest.
func TestPanelOnADesktopAndAPhone(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.dir, "config/aliquot/samples/click.sfz", "<region> sample=click.wav")
	click := analysis.Sound{Rate: 48000, Left: []float32{10: 0.5, 9999: 0}, Right: []float32{20: 0.5, 9999: 0}}
	pianotest.Save(t, h.path("config/aliquot/samples/click.wav"), click)
	pianotest.Write(t, h.dir, "config/aliquot/presets/wet.toml", "base = 'concert'\n[room]\nlevel = 0.4\n[keys.D4]\ntrim_cents = 5")
	b := h.browse(h.start(program, "--audio", "null", "--midi", "none", "--buffer", "1024", "--panel-listen", "127.0.0.1:0").link())
	must(t, h.allowDownloads(b))
	cases := []struct {
		name string
		run  func(visit)
	}{
		{"letters play after any control", lettersPlay},
		{"space pedals after any control", spacePedals},
		{"a knob goes back to the preset", knobGoesBack},
		{"one key is made softer", oneKeyIsSofter},
		{"scrolling changes nothing", scrollingChangesNothing},
		{"idle controls say why", idleControlsSayWhy},
		{"fields show what is in force", fieldsShowWhatIsInForce},
		{"a controller is learned and removed", controllerIsLearned},
		{"errors are sentences", errorsAreSentences},
		{"a fit outlasts the network", fitOutlastsTheNetwork},
		{"presets are kept and managed", presetsAreManaged},
		{"edits are undone and compared", editsAreUndoneAndCompared},
		{"the keyboard alone makes a preset", keyboardAloneMakesAPreset},
		{"every parameter is on a tab that fits", everyParameterIsShown},
	}
	for _, size := range screens {
		for _, c := range cases {
			t.Run(size.name+"/"+c.name, func(t *testing.T) {
				v := visit{browser{t, b.ctx, b.close}, h, size}
				v.resize()
				v.post("preset", `{"name": "concert"}`)
				v.do(chromedp.Reload())
				v.until(`document.querySelector(".dial") !== null`)
				c.run(v)
			})
		}
	}
}

func (v visit) playsMiddleC() {
	v.t.Helper()
	v.key("keyDown", 'a')
	v.answers("status", "it.down[39]")
	v.key("keyUp", 'a')
	v.answers("status", "!it.down[39]")
}

func lettersPlay(v visit) {
	v.pick("wet")
	v.playsMiddleC()
	v.enter(control("room.level")+" input", "0.3")
	v.playsMiddleC()
	v.write("0.25") // A note also ends a number that Enter has not.
	v.playsMiddleC()
	v.inForce("room.level", "0.25")
	v.do(chromedp.Focus(control("output.perspective") + " select"))
	v.playsMiddleC() // A is also for "audience".
	v.open("Key by key")
	v.press("#follow")
	v.playsMiddleC()
	v.inForce("output.perspective", "player")
	v.answers("setup", `it.preset === "wet" && it.edited`)
}

func spacePedals(v visit) {
	for _, selector := range []string{"#preset", "#tabs > :first-child", dial("room.level")} {
		v.press(selector)
		const page = `[scrollY, browser.hidden].join()`
		before := evaluate[string](v, page)
		v.key("keyDown", ' ')
		v.answers("status", "it.sustain === 127")
		v.key("keyUp", ' ')
		v.answers("status", "it.sustain === 0")
		after := evaluate[string](v, page)
		if after != before {
			v.t.Errorf("Space on %s took the page from %s to %s", selector, before, after)
		}
	}
	v.key("keyDown", ' ')
	v.answers("status", "it.sustain === 127")
	evaluate[bool](v, `dispatchEvent(new Event("blur"))`) // A headless window cannot be left.
	v.answers("status", "it.sustain === 0")

	v.write(kb.Enter + "0.5" + kb.Enter)
	v.inForce("room.level", "0.5")
	v.do(chromedp.SendKeys("#browser-close", kb.Enter))
	v.until("browser.hidden")
	v.open("Key by key")
	v.do(chromedp.SendKeys("#follow", kb.Enter))
	v.until("!follow.checked")
}

func knobGoesBack(v visit) {
	v.post("preset", `{"name": "wet"}`)
	v.post("params", `{"room.level": 0.9, "keys.D4.trim_cents": -20}`)
	reset := func(name, from, to string) {
		v.dialShows(name, from)
		if v.touch {
			v.press(control(name) + " .title")
			v.shows("#help-reset", "Back to "+to)
			v.press("#help-reset")
			v.press("#help-close")
		} else {
			at := v.reach(dial(name))
			v.do(chromedp.MouseClickXY(at.X, at.Y), chromedp.MouseClickXY(at.X, at.Y, chromedp.ClickCount(2)))
		}
		v.inForce(name, to)
	}
	reset("room.level", "0.9", "0.4")
	v.open("Key by key")
	v.write("s")
	reset("keys.D4.trim_cents", "-20", "5")
	v.until("edited.hidden")
}

func oneKeyIsSofter(v visit) {
	v.open("Key by key")
	v.reach("#case")
	v.pressAt(evaluate[point](v, `{ const box = piano.getBoundingClientRect(); ({ X: box.left + box.width * 24.5 / 52, Y: box.bottom - 15 }) }`))
	v.until(`[...document.querySelectorAll("[data-param]")].filter((c) => c.checkVisibility()).map((c) => c.dataset.param).join() ===
		"keys.D4.trim_db,keys.D4.trim_cents,keys.D4.brightness,keys.D4.sustain"`)
	v.enter(control("keys.D4.trim_db")+" input", "-3")
	v.inForce("keys.D4.trim_db", "-3")
	v.post("midi", "[[144, 72, 80]]")
	v.dialShows("keys.C5.trim_db", "0")
	v.post("stop", "")
}

func scrollingChangesNothing(v visit) {
	for _, c := range []struct{ tab, selector, param string }{
		{"Piano", dial("output.gain_db"), "output.gain_db"},
		{"Regulation", ".curve", "touch.curve"},
	} {
		v.open(c.tab)
		before := v.value(c.param)
		v.reach(c.selector)
		top := evaluate[float64](v, `{
			const send = fetch;
			window.posted = false;
			window.fetch = (path, options) => { posted ||= path === "api/params"; return send(path, options); };
			scrollY
		}`)
		if v.touch {
			v.drag(c.selector, 6, -80)
			v.until(fmt.Sprint("scrollY > ", top))
		} else {
			at := v.reach(c.selector)
			wheel := func(event *input.DispatchMouseEventParams) { event.DeltaX, event.DeltaY = 1, 80 }
			v.do(chromedp.MouseEvent("mouseWheel", at.X, at.Y, wheel))
		}
		if evaluate[bool](v, "posted") {
			v.t.Errorf("scrolling from %s changed a parameter", c.selector)
		}
		v.drag(c.selector, -40, 20)
		eventually(v.t, func() bool { return v.value(c.param) != before }, "a sideways drag to change %s", c.param)
		v.press("#undo")
		v.inForce(c.param, before)
	}
}

func (v visit) dimmed(name string, want bool) {
	v.t.Helper()
	v.until(fmt.Sprintf(`%s?.classList.contains("inactive") === %t`, element(control(name)), want))
	if want {
		v.until(element(control(name)) + `.closest(".group").querySelector(".reasons p").innerText.length > 20`)
	}
}

// idleControlsSayWhy also finds a Scala file's and a library's way in.
func idleControlsSayWhy(v visit) {
	v.dimmed("voicing.hardness", false)
	v.open("Resonance")
	v.dimmed("soundboard.decay_ms", true)

	v.open("Tuning")
	v.dimmed("tuning.temperament", false)
	v.shows(control("tuning.scala"), v.home.path("config/aliquot/scales"))
	v.upload(control("tuning.scala")+" input", pianotest.Write(v.t, v.home.dir, "<i>fifths.scl", "fifths\n2\n3/2\n2/1\n"))
	v.dimmed("tuning.temperament", true)
	v.shows(".reasons", "Scala")

	v.open("Room")
	v.shows(control("room.file"), v.home.path("config/aliquot/rooms"))
	_, err := os.Stat(v.home.path("config/aliquot/rooms"))
	must(v.t, err)
	v.upload(control("room.file")+" input", v.home.path("config/aliquot/samples/click.wav"))
	v.inForce("room.file", v.home.path("config/aliquot/rooms/click.wav"))

	v.open("Other voices")
	v.shows(control("samples.path"), v.home.path("config/aliquot/samples"))
	v.do(chromedp.SendKeys(control("samples.path")+" select", kb.End))
	v.inForce("voice", "sample")
	v.open("Piano")
	v.dimmed("voicing.hardness", true)
	v.open("Key by key")
	v.dimmed("keys.C4.trim_db", false)
	v.dimmed("keys.C4.trim_cents", false)
}

func fieldsShowWhatIsInForce(v visit) {
	field := control("tuning.pitch_hz") + " input"
	reads := func(want string) {
		v.t.Helper()
		v.until(fmt.Sprintf("%s.value === %q", element(field), want))
		v.inForce("tuning.pitch_hz", want)
	}
	v.enter(field, "442 Hz")
	reads("442")
	v.enter(field, "442,5")
	reads("442.5")
	v.enter(field, "500")
	v.shows("#message.bad", "Pitch takes a number from 392 to 466.2 Hz.")
	reads("442.5")
	v.post("params", `{"tuning.pitch_hz": 440}`)
	reads("440")
}

func controllerIsLearned(v visit) {
	v.shows(control("room.level")+" .ends", "dry")
	v.press(control("room.level") + " .title")
	v.shows("#help", "0 turns it off")
	v.press("#help-learn")
	v.answers("setup", `it.learning === "room.level"`)
	v.post("midi", "[[176, 7, 64]]")
	v.shows("#help-learn", "Forget CC7")
	v.press("#help-close")
	v.post("stop", "")
	v.post("midi", "[[176, 7, 0]]")
	v.inForce("room.level", "0")
	v.answers("status", "Math.max(...it.peak_dbfs) < -80")
	// A key is struck until a status catches its sound.
	eventually(v.t, func() bool {
		v.post("midi", "[[144, 48, 110]]")
		return evaluate[bool](v, `parseFloat(peak.textContent) > -40`)
	}, "the piano to sound with CC7 at 0")
	v.post("stop", "")
	v.open("Connections")
	v.shows("#ports", "Listening to") // The list of devices moves what is under it.
	v.shows("#learned", "CC7: Reverb")
	v.press("#learned button")
	v.answers("setup", "!it.learned?.[7]")
	v.until("learned.children.length === 0")
}

func errorsAreSentences(v visit) {
	plain := func(selector, words string) {
		v.t.Helper()
		v.shows(selector, words)
		said := evaluate[string](v, element(selector)+".innerText")
		for _, jargon := range []string{"json", "unmarshal", "moov", "0x", "exit status", "EOF"} {
			if strings.Contains(said, jargon) {
				v.t.Errorf("%q is no sentence for a pianist", said)
			}
		}
	}
	notes := pianotest.Write(v.t, v.home.dir, "notes.txt", "Practise the left hand.\n")
	v.open("Practice")
	v.enter("#beats", "2.5")
	plain("#message.bad", "Beats to a bar takes a whole number")
	v.upload("#song", notes)
	plain("#message.bad", "MIDI file")

	v.open("My piano")
	cutOff := pianotest.Write(v.t, v.home.dir, "cut.m4a", "\x00\x00\x00\x14ftypM4A \x00\x00\x02\x00M4A \x00\x01\x00\x00mdat"+strings.Repeat("\x01\x80", 500))
	for _, file := range []string{notes, cutOff} {
		v.upload("#recordings", file)
		v.press("#fit")
		plain("#fit-words.bad", filepath.Base(file))
	}
}

// fitOutlastsTheNetwork holds a fit at its start, by an upload that does not end.
func fitOutlastsTheNetwork(v visit) {
	body, sender := io.Pipe()
	defer func() { _ = sender.Close() }()
	request, err := http.NewRequestWithContext(v.ctx, http.MethodPost, evaluate[string](v, "location.origin")+"/api/capture?name=slow", body)
	must(v.t, err)
	request.Header.Set("Content-Type", "multipart/form-data; boundary=part")
	go func() {
		response, err := http.DefaultClient.Do(request)
		if err == nil {
			_ = response.Body.Close()
		}
	}()
	_, err = io.WriteString(sender, "--part\r\n")
	must(v.t, err)
	v.answers("capture", `it.state === "uploading"`)
	v.open("My piano")
	v.shows("#fit", "Stop")

	setOffline := func(offline bool) {
		rule := &network.Conditions{Offline: offline, DownloadThroughput: -1, UploadThroughput: -1}
		_, err := chromedp.Call(v.ctx, network.EmulateNetworkConditionsByRule, network.EmulateNetworkConditionsByRuleParams{MatchedNetworkConditions: []*network.Conditions{rule}})
		must(v.t, err)
	}
	evaluate[int](v, `{
		const send = fetch;
		window.fetch = (path, options) => send(path, options).catch((error) => { failures += path === "api/capture"; throw error; });
		window.failures = 0
	}`)
	setOffline(true)
	defer setOffline(false)
	v.until("failures >= 2")
	v.shows("#fit", "Stop")
	setOffline(false)
	must(v.t, sender.Close())
	v.shows("#fit", "Make the preset")
}

func everyParameterIsShown(v visit) {
	missing := evaluate[map[string]bool](v, `fetch("api/params").then((r) => r.json()).then((all) => Object.fromEntries(all.map((p) => [p.name, true])))`)
	for _, tab := range evaluate[[]string](v, `[...tabs.children].map((tab) => tab.textContent)`) {
		v.open(tab)
		for _, name := range evaluate[[]string](v, `[...document.querySelectorAll("[data-param]")].map((c) => c.dataset.param)`) {
			delete(missing, name)
		}
		if evaluate[bool](v, fmt.Sprint("document.documentElement.scrollWidth > ", v.width)) {
			v.t.Errorf("%s is wider than the screen", tab)
		}
	}
	if len(missing) > 0 {
		v.t.Errorf("no tab has %v", missing)
	}
}
