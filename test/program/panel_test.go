package program

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/coder/websocket"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

type browser struct {
	t     testing.TB
	ctx   context.Context
	close func()
}

var panelLink = regexp.MustCompile(`http://127\.0\.0\.1:\d+/`)

func (h *home) browse(link string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(need(h.t, "chromium")), chromedp.UserDataDir(h.path("browser")), chromedp.WindowSize(1280, 1000),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	ctx, quit := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, stop := context.WithTimeout(ctx, 9*time.Minute)
	ctx, _ = chromedp.NewContext(ctx)
	b := browser{h.t, ctx, sync.OnceFunc(func() {
		_ = chromedp.Cancel(ctx)
		stop()
		quit()
	})}
	h.t.Cleanup(b.close)
	b.do(chromedp.Navigate(link))
	b.until(`document.querySelector(".dial") !== null`)
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, actions...))
}

func (b browser) until(condition string) {
	b.t.Helper()
	eventually(b.t, func() bool {
		is, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](condition))
		return is
	}, "%s", condition)
}

// tab waits for the new controls, since the last tab's may have the same names.
func (b browser) tab(name string) {
	b.t.Helper()
	b.do(chromedp.Click(fmt.Sprintf(`//button[@role="tab"][.=%q]`, name)))
	b.until(fmt.Sprintf(`document.getElementById("tab-panel").ariaLabel === %q`, name))
}

func dial(name string) string { return fmt.Sprintf(`[data-param=%q] .dial`, name) }

func (b browser) dialShows(name, value string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelector('%s')?.ariaValueNow === %q", dial(name), value))
}

// playA4 holds the key with the mouse for a second.
func (b browser) playA4() {
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]float64](`{ const box = piano.getBoundingClientRect(); [box.left + box.width * 28.5 / 52, box.bottom - 15] }`))
	must(b.t, err)
	b.do(chromedp.MouseEvent("mousePressed", at[0], at[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
	b.until(`peak.textContent !== "silent"`)
	b.do(chromedp.Sleep(time.Second), chromedp.MouseEvent("mouseReleased", at[0], at[1], chromedp.ButtonLeft), chromedp.Click("#stop"))
	b.until(`peak.textContent === "silent"`)
}

func (p *process) link() string {
	p.says("the panel is at")
	return panelLink.FindString(p.stderr.String())
}

func TestPanelPlaysRetunesSavesAndReconnects(t *testing.T) {
	h := newHome(t)
	p := h.start(program, "--audio", "null", "--midi", "none", "--panel-listen", "127.0.0.1:0", "--record", "live.wav")
	b := h.browse(p.link())
	b.playA4()
	b.tab("Tuning")
	b.do(chromedp.SendKeys(dial("tuning.pitch_hz"), kb.Home), chromedp.SendKeys(dial("tuning.stretch"), kb.Home))
	b.dialShows("tuning.pitch_hz", "392")
	b.do(chromedp.Click("#save"), chromedp.KeyEvent("low"+kb.Enter))
	b.until(`preset.value === "low" && !naming.open`)
	b.do(chromedp.Click("#preset"), chromedp.Click(`.pick[value="upright"]`))
	b.dialShows("tuning.stretch", "1")
	b.do(chromedp.Click(`.pick[value="low"]`))
	b.dialShows("tuning.stretch", "0")
	b.dialShows("tuning.pitch_hz", "392")
	b.do(chromedp.Click("#browser-close"))
	b.playA4()
	p.interrupt()
	first := h.sound("live.wav").FromOnset()
	within(t, "Hz at first", first.Spectrum(0.05, 0.9).PeakHz(300, 600), 439, 441)
	within(t, "Hz when retuned", first.Cut(3, 999).FromOnset().Spectrum(0.05, 0.9).PeakHz(300, 600), 391, 393)

	b.until(`lamp.textContent === "Reconnecting"`)
	h.start(program, "--audio", "null", "--midi", "none", "--preset", "mellow", "--panel-listen", strings.Trim(p.link(), "htp:/"))
	b.until(`lamp.textContent === "Live" && preset.value === "mellow"`)
}

func TestPortNamedLikeATagIsShownAsText(t *testing.T) {
	const name = "<img src=x id=planted>"
	h := newHome(t)
	h.jackd(48000, 1024, "-S")
	h.start("jack_midiseq", name, "48000", "0", "60", "100")
	h.awaitPort(name)
	b := h.browse(h.playOnJACK("--panel-listen", "127.0.0.1:0").link())
	b.tab("Connections")
	b.until(fmt.Sprintf(`document.getElementById("ports")?.textContent.includes(%q) && !document.getElementById("planted")`, name))
}

// BenchmarkMonitors plays a performance in turn with neither monitor, with both and a viewer that draws
// nothing, as a phone is to this machine, and with both and Chromium.
func BenchmarkMonitors(b *testing.B) {
	const neither, remote, local, ways = 0, 1, 2, 3
	median := analysis.Median
	var loads, cores [ways][]float64
	for b.Loop() {
		for turn := range 5 * ways {
			h, way := newHome(b), turn%ways
			flags := []string{"--no-ui", "--panel-listen 127.0.0.1:0"}[min(way, 1)]
			term := h.terminal(fmt.Sprintf("--audio null --midi none --json --duration 30s %s --file %q", flags, pianotest.Data(b, "performances/Chopin_op38_p05.mid")))
			page := browser{close: func() {}}
			switch way {
			case remote:
				socket, _, err := websocket.Dial(b.Context(), panelLink.FindString(term.shows("http://"))+"api/live", nil)
				must(b, err)
				for err == nil {
					_, _, err = socket.Read(b.Context())
				}
			case local:
				page = h.browse(panelLink.FindString(term.shows("http://")))
				fallthrough
			default:
				time.Sleep(27 * time.Second)
			}
			figures := term.figures()
			loads[way], cores[way] = append(loads[way], figures["load_p99"]), append(cores[way], figures["cpu_seconds"]/figures["seconds"])
			page.close()
		}
	}
	b.Log("p99 of each run:", loads)
	b.ReportMetric(median(loads[remote])/median(loads[neither]), "p99-remote/neither")
	b.ReportMetric(median(loads[local])/median(loads[neither]), "p99-chromium/neither")
	b.ReportMetric(100*(median(cores[local])-median(cores[neither])), "%-of-a-core")
}
