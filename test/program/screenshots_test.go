package program

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// TestScreenshots draws the pictures of the README, when ALIQUOT_SCREENSHOTS names a folder.
func TestScreenshots(t *testing.T) {
	dir := os.Getenv("ALIQUOT_SCREENSHOTS")
	if dir == "" {
		t.Skip("'make figures' runs this")
	}
	h := newHome(t)
	chord := score{}.Pedal(0, 70)
	for i := range 400 {
		note := []int{37, 49, 56, 65, 68, 73, 77, 80}[i%8]
		chord = chord.On(float64(i)/5, note, 85).Off(float64(i)/5+0.7, note)
	}
	term := h.terminal("--audio null --midi none --panel-listen 127.0.0.1:0 --file " + h.song("a.mid", chord))
	b := h.browse(panelLink.FindString(term.shows("http://")))
	shoot := func(name string, width, height int64) {
		b.do(chromedp.EmulateViewport(width, height), chromedp.Sleep(time.Second))
		png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		must(t, err)
		must(t, os.WriteFile(dir+"/"+name+".png", png, 0o644))
	}
	time.Sleep(15 * time.Second)
	shoot("panel", 1280, 900)
	for _, tab := range strings.Fields(os.Getenv("ALIQUOT_SCREENSHOT_TABS")) {
		b.tab(strings.ReplaceAll(tab, "_", " "))
		shoot(tab, 1280, 1300)
	}
	b.do(chromedp.EmulateViewport(390, 900), chromedp.Reload(), chromedp.Sleep(6*time.Second))
	shoot("phone", 390, 1500)
	page := slices.Concat([]byte(`<meta charset="utf-8"><body style="margin:14px;background:#111;color:#ddd"><pre style="font:15px/18px 'DejaVu Sans Mono';margin:0">`), []byte(term.html()))
	must(t, os.WriteFile(h.path("terminal.html"), page, 0o644))
	b.do(chromedp.Navigate("file://" + h.path("terminal.html")))
	shoot("terminal", 752, 460)
}
