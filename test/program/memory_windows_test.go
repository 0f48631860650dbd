package program

// memoryMB is not known here once a process has ended.
func (p *process) memoryMB() float64 { return 0 }
