package program

import (
	"fmt"
	"os"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func presetsAreManaged(v visit) {
	name, renamed := "<b id=planted>Op. 9, "+v.name, "C#4 fix, "+v.name
	tool := func(verb, name string) string { return fmt.Sprintf("#own [aria-label=%q]", verb+" "+name) }
	listed := func(name string, want bool) {
		v.t.Helper()
		v.until(fmt.Sprintf(`(%s !== null) === %t`, element(tool("Delete", name)), want))
	}
	v.openPresets()
	v.until(`document.querySelector(".pick").value === "concert" && document.querySelectorAll("#built-in h3").length > 1 &&
		[...document.querySelectorAll("#built-in .pick span")].every((line) => line.innerText !== "") && edited.hidden`)
	v.post("params", `{"room.level": 0.7}`)
	v.shows("#preset", "changed")

	v.press("#save")
	v.enter("#name", "upright")
	v.shows("#naming[open] #name-error", "built in")
	v.enter("#name", "wet")
	v.shows("#confirm", "Replace it")
	v.enter("#name", name)
	v.until(fmt.Sprintf(`!naming.open && preset.value === %q && edited.hidden && !window.planted`, name))

	v.post("params", `{"room.level": 0.6}`)
	v.shows("#preset", "changed")
	v.press("#save")
	v.until("edited.hidden")
	v.post("params", `{"room.level": 0.1}`)
	v.shows("#preset", "changed")
	v.press("#revert")
	v.until("edited.hidden")
	v.inForce("room.level", "0.6")

	v.press(tool("Rename", name))
	v.enter("#name", renamed)
	listed(name, false)
	v.press(tool("Download", renamed))
	file := v.home.path("downloads/" + renamed + ".toml")
	eventually(v.t, func() bool {
		info, err := os.Stat(file)
		return err == nil && info.Size() > 0
	}, "%s", file)

	v.pick("concert")
	v.press(tool("Delete", renamed))
	listed(renamed, false)
	v.press("#undo")
	listed(renamed, true)

	v.upload("#browser input", file)
	v.shows("#naming[open] #name-error", "already")
	v.enter("#name", "copy, "+v.name)
	listed("copy, "+v.name, true)
	v.inForce("room.level", "0.6")
}

func editsAreUndoneAndCompared(v visit) {
	first := v.value("room.level")
	v.enter(control("room.level")+" input", "0.8")
	v.shows("#preset", "changed")
	v.pick("wet")
	v.press("#message button")
	v.inForce("room.level", "0.8")
	v.do(chromedp.KeyEvent("z", chromedp.KeyModifiers(kb.ModifierCtrl)))
	v.dialShows("room.level", first)
	v.do(chromedp.KeyEvent("Z", chromedp.KeyModifiers(kb.ModifierCtrl)))
	v.dialShows("room.level", "0.8")
	v.press("#redo")
	v.until(`preset.value === "wet"`)

	v.press("#copy")
	v.shows("#message", "the same")
	v.press("#slot-b")
	v.until(element("#slot-b") + `.ariaPressed === "true"`)
	v.enter(control("room.level")+" input", "0.2")
	v.press("#slot-a")
	v.inForce("room.level", "0.4")
	v.press("#slot-b")
	v.inForce("room.level", "0.2")
	v.press("#slot-a")
	v.answers("setup", `it.compare === "A"`)
}

func keyboardAloneMakesAPreset(v visit) {
	keys := func(keys string) { v.do(chromedp.KeyEvent(keys)) }
	tabTo := func(selector string) {
		v.t.Helper()
		eventually(v.t, func() bool {
			keys(kb.Tab)
			return evaluate[bool](v, fmt.Sprintf("document.activeElement.matches(%q)", selector))
		}, "Tab to reach %s", selector)
	}
	tabTo("#preset")
	keys(kb.Enter + kb.ArrowUp)
	v.until(`document.activeElement.matches("#own .pick")`)
	keys(kb.ArrowDown + kb.Escape)
	v.until(`browser.hidden && document.activeElement === preset`)
	tabTo(control("voicing.hardness") + " .title")
	keys(kb.Enter)
	v.shows("#help", "Hammer hardness")
	keys(kb.Enter + kb.Tab + kb.End)
	v.inForce("voicing.hardness", "1")
	keys(kb.Delete)
	v.inForce("voicing.hardness", "0")
	keys(kb.Home)
	v.do(chromedp.KeyEvent("s", chromedp.KeyModifiers(kb.ModifierCtrl)))
	v.write("soft " + v.name + kb.Enter)
	v.until(fmt.Sprintf(`!naming.open && preset.value === "soft %s" && edited.hidden`, v.name))
	v.inForce("voicing.hardness", "-1")
}
