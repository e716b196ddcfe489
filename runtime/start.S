# The first instructions of a host program. Memory starts cleared, so .bss needs no loop.
	.section .text.start, "ax"
	.globl _start, exit
_start:
	.option push
	.option norelax
	la gp, __global_pointer$
	.option pop
	la sp, __stack_top
	call main
exit:
	sw a0, 8(zero)
1:	j 1b
