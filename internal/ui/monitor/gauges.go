package monitor

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

func bar(share float64, width int, paint func(string) string) string {
	filled := int(math.Round(dsp.Clamp(share, 0, 1) * float64(max(width, 0))))
	return paint(strings.Repeat("━", filled)) + faint(strings.Repeat("┈", max(width-filled, 0)))
}

// graph draws the latest loads, on the smallest round scale that holds them.
func graph(loads []float64, width, height int) (lines []string) {
	loads = loads[dsp.Clamp(len(loads)-width, 0, len(loads)):]
	scales := []float64{0.05, 0.1, 0.25, 0.5, 1}
	blocks := []rune(" ▁▂▃▄▅▆▇█")
	top := scales[min(len(scales)-1, len(slices.DeleteFunc(slices.Clone(scales), func(s float64) bool { return len(loads) == 0 || s >= slices.Max(loads) })))]
	paint := healthy
	if top == 1 {
		paint = brass
	}
	for y := height - 1; y >= 0; y-- {
		label := ""
		cells := make([]rune, len(loads))
		switch y {
		case height - 1:
			label = fmt.Sprintf("%.0f%%", 100*top)
		case 0:
			label = "0"
		}
		for x, load := range loads {
			cells[x] = blocks[dsp.Clamp(int(math.Ceil(8*(load/top*float64(height)-float64(y)))), 0, 8)]
		}
		lines = append(lines, faint(fmt.Sprintf("%*s ▕", labelWidth-2, label))+paint(string(cells)))
	}
	return lines
}

// inSympathy is the amplitude from which a string is shown as ringing.
const inSympathy = 3e-4

// keyboard draws the black keys and the white.
func keyboard(p *engine.Stats, width int) (black, white string) {
	const whiteKeys = 52
	scale := float64(dsp.Clamp(width/whiteKeys, 1, 2))
	var rows [2][]string
	for i := range rows {
		rows[i] = slices.Repeat([]string{" "}, int(whiteKeys*scale))
	}
	whites := 0.0
	for key := range engine.Keys {
		line := 1
		at := whites
		mark := "▯"
		if strings.Contains(piano.Name(key+engine.LowestNote), "#") {
			line = 0
			at = whites - 0.5
			mark = "▮"
		} else {
			whites++
		}
		switch {
		case p.Down[key]:
			mark = brass("█")
		case p.Sounding[key]:
			mark = brass("▒")
		case p.Sympathy[key] > inSympathy:
			mark = cool("~")
		}
		rows[line][int(at*scale)] = mark
	}
	return strings.Join(rows[0], ""), strings.Join(rows[1], "")
}
