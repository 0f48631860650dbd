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
