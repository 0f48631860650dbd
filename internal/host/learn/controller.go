package learn

import (
	"math"
	"strconv"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// ValueAt is a parameter's value at a share of its range.
func ValueAt(p configs.Param, share float64) string {
	value := p.Min + share*(p.Max-p.Min)
	switch p.Kind {
	case "switch":
		return strconv.FormatBool(share >= 0.5)
	case "choice":
		return p.Choices[int(math.Round(share*float64(len(p.Choices)-1)))]
	case "integer":
		value = math.Round(value)
	}
	return strconv.FormatFloat(dsp.Clamp(math.Round(value*1e5)/1e5, p.Min, p.Max), 'g', -1, 64)
}
