package simd

// Fold writes the sum of each frame's lanes to a row, and clears the block.
func Fold(out *Row, block *Block) { fold(out, block) }

func foldGo(out *Row, block *Block) {
	for t := range block {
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
