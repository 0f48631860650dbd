package program

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

type screen struct {
	name          string
	width, height int64
	touch         bool
}

var screens = []screen{{"desktop", 1280, 1000, false}, {"phone", 390, 780, true}}

// visit uses the panel as a player does: with a mouse on a desktop, and with a finger on a phone.
type visit struct {
	browser
	home *home
	screen
}

type point struct{ X, Y float64 }

func (v visit) resize() {
	var options []chromedp.EmulateViewportOption
	if v.touch {
		options = append(options, chromedp.EmulateMobile, chromedp.EmulateTouch)
	}
	v.do(chromedp.EmulateViewport(v.width, v.height, options...))
	v.until(fmt.Sprint("document.documentElement.clientWidth === ", v.width))
}

func evaluate[T any](v visit, script string) T {
	v.t.Helper()
	value, err := chromedp.Run(v.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	must(v.t, err)
	return value
}

func element(selector string) string { return fmt.Sprintf("document.querySelector(%q)", selector) }

func control(name string) string { return fmt.Sprintf("[data-param=%q]", name) }

// reach scrolls to an element, and gives its middle once that is at rest and uncovered.
func (v visit) reach(selector string) point {
	v.t.Helper()
	var at *point
	eventually(v.t, func() bool {
		at = evaluate[*point](v, `(async () => {
			const target = `+element(selector)+`, middle = () => {
				const box = target.getBoundingClientRect();
				return { X: box.left + box.width / 2, Y: box.top + box.height / 2 };
			};
			if (!target) return null;
			target.scrollIntoView({ block: "center", inline: "center" });
			const first = middle();
			await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
			const { X, Y } = middle();
			return X === first.X && Y === first.Y && target.contains(document.elementFromPoint(X, Y)) ? first : null;
		})()`)
		return at != nil
	}, "a way to %s", selector)
	return *at
}

func (v visit) pressAt(at point) {
	v.t.Helper()
	if v.touch {
		v.finger(at)
	} else {
		v.do(chromedp.MouseClickXY(at.X, at.Y))
	}
}

// press clicks or taps, and waits until the element has heard of it.
func (v visit) press(selector string) {
	v.t.Helper()
	at := v.reach(selector)
	evaluate[bool](v, element(selector)+`.addEventListener("click", () => window.clicked = true, { once: true }), window.clicked = false`)
	v.pressAt(at)
	v.until("window.clicked")
}

// finger goes down at the first point, and is lifted at the last. Its events carry their own times,
// so that a busy machine cannot make a tap into a long press, nor a drag into a fling.
func (v visit) finger(path ...point) {
	v.t.Helper()
	now := evaluate[float64](v, "Date.now() / 1000")
	touch := func(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
		now += 0.05
		_, err := chromedp.Call(v.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{
			Type: kind, TouchPoints: append([]*input.TouchPoint{}, points...), Timestamp: input.TimeSinceEpoch(now),
		})
		must(v.t, err)
	}
	touch("touchStart", &input.TouchPoint{X: path[0].X, Y: path[0].Y})
	for _, at := range path[1:] {
		touch("touchMove", &input.TouchPoint{X: at.X, Y: at.Y})
	}
	if len(path) > 1 {
		now += 0.2
	}
	touch("touchEnd")
}

func (v visit) drag(selector string, across, down float64) {
	v.t.Helper()
	from := v.reach(selector)
	path := []point{from}
	for _, share := range []float64{0.1, 0.25, 0.5, 1} {
		path = append(path, point{from.X + share*across, from.Y + share*down})
	}
	if v.touch {
		v.finger(path...)
		return
	}
	v.do(chromedp.MouseEvent("mousePressed", from.X, from.Y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	for _, at := range path[1:] {
		v.do(chromedp.MouseEvent("mouseMoved", at.X, at.Y, chromedp.ButtonLeft))
	}
	v.do(chromedp.MouseEvent("mouseReleased", from.X+across, from.Y+down, chromedp.ButtonLeft))
}

// key sends one half of a key stroke, "keyDown" or "keyUp", for a letter or the space bar.
func (v visit) key(half input.DispatchKeyEventType, letter rune) {
	v.t.Helper()
	key := kb.Keys[letter]
	event := input.DispatchKeyEventParams{Type: half, Key: key.Key, Code: key.Code, WindowsVirtualKeyCode: key.Windows}
	if half == "keyDown" {
		event.Text = key.Text
	}
	_, err := chromedp.Call(v.ctx, input.DispatchKeyEvent, event)
	must(v.t, err)
}

// write types text, with the key down of each letter able to stop it, as on a real keyboard.
func (v visit) write(text string) {
	v.t.Helper()
	for _, letter := range text {
		v.key("keyDown", letter)
		v.key("keyUp", letter)
	}
}

func (v visit) enter(selector, text string) {
	v.t.Helper()
	v.press(selector)
	evaluate[bool](v, "document.activeElement.select(), true")
	v.write(text + kb.Enter)
}

func (v visit) open(tab string) {
	v.t.Helper()
	place := evaluate[int](v, fmt.Sprintf(`[...tabs.children].findIndex((tab) => tab.textContent === %q)`, tab))
	v.press(fmt.Sprintf("#tabs > :nth-child(%d)", place+1))
	v.until(fmt.Sprintf(`document.getElementById("tab-panel").ariaLabel === %q`, tab))
}

func (v visit) openPresets() {
	v.t.Helper()
	if evaluate[bool](v, "browser.hidden") {
		v.press("#preset")
	}
}

func (v visit) pick(preset string) {
	v.t.Helper()
	v.openPresets()
	v.press(fmt.Sprintf(".pick[value=%q]", preset))
	v.until(fmt.Sprintf("preset.value === %q", preset))
}

func (v visit) shows(selector, words string) {
	v.t.Helper()
	v.until(fmt.Sprintf("%s?.checkVisibility() && %[1]s.innerText.includes(%q)", element(selector), words))
}

func (v visit) upload(selector, path string) {
	v.t.Helper()
	v.do(chromedp.SetUploadFiles(selector, []string{path}))
}

// call is another client of the API, as a second panel or a MIDI keyboard would be.
func (v visit) call(method, route, body string) []byte {
	v.t.Helper()
	request, err := http.NewRequestWithContext(v.ctx, method, evaluate[string](v, "location.origin")+"/api/"+route, strings.NewReader(body))
	must(v.t, err)
	response, err := http.DefaultClient.Do(request)
	must(v.t, err)
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	must(v.t, err)
	if response.StatusCode != http.StatusOK {
		v.t.Fatalf("%s %s: %s", method, route, answer)
	}
	return answer
}

func (v visit) post(route, body string) {
	v.t.Helper()
	v.call(http.MethodPost, route, body)
}

// answers waits until a condition holds for what the program answers at a route, which it calls "it".
func (v visit) answers(route, condition string) {
	v.t.Helper()
	eventually(v.t, func() bool {
		return evaluate[bool](v, fmt.Sprintf("fetch(%q).then((r) => r.json()).then((it) => Boolean(%s))", "api/"+route, condition))
	}, "%s in %s", condition, route)
}

// value is that of a parameter in the program, and not on the page. A key's must be of D4.
func (v visit) value(name string) string {
	v.t.Helper()
	var params []struct{ Name, Value string }
	must(v.t, json.Unmarshal(v.call(http.MethodGet, "params?key=D4", ""), &params))
	for _, param := range params {
		if param.Name == name {
			return param.Value
		}
	}
	v.t.Fatalf("there is no parameter %s", name)
	return ""
}

func (v visit) inForce(name, want string) {
	v.t.Helper()
	eventually(v.t, func() bool { return v.value(name) == want }, "%s = %s", name, want)
}
