package simd

// foldStep is the number of frames that Fold takes at a time.
const foldStep = 8

// Fold writes the sum of each frame's lanes to a row, and clears them. It takes the first frames, rounded up to foldStep.
func Fold(out *Row, block *Block, frames int) {
	fold(out, block, min(max((frames+foldStep-1)&-foldStep, foldStep), Frames))
}

func foldGo(out *Row, block *Block, frames int) {
	for t := range block[:frames] {
		var sum float32
		for _, x := range &block[t] {
			sum += x
		}
		out[t], block[t] = sum, Vec{}
	}
}

// FoldStereo writes the sum of each frame's even lanes to the left row, and of its odd lanes to the right.
func FoldStereo(out *[2]Row, block *Block) { foldStereo(out, block) }

func foldStereoGo(out *[2]Row, block *Block) {
	for t := range block {
		v := &block[t]
		out[0][t] = (v[0] + v[2]) + (v[4] + v[6]) + ((v[8] + v[10]) + (v[12] + v[14]))
		out[1][t] = (v[1] + v[3]) + (v[5] + v[7]) + ((v[9] + v[11]) + (v[13] + v[15]))
	}
}
