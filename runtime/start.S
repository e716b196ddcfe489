# The first instructions of a host program. Memory starts cleared, so .bss needs no loop.
	.section .text.start, "ax"
	.globl _start, exit
_start:
	.option push
	.option norelax
	la gp, __global_pointer$
	.option pop
	la sp, __stack_top
	# There is one thread, so it uses the thread-local variables where they were loaded.
	la tp, __tls_start
	la s0, __init_array_start
	la s1, __init_array_end
1:	beq s0, s1, 2f
	lw t0, 0(s0)
	addi s0, s0, 4
	jalr t0
	j 1b
2:	call main
exit:
	mv s2, a0
	la s0, __fini_array_end
	la s1, __fini_array_start
3:	beq s0, s1, 4f
	addi s0, s0, -4
	lw t0, 0(s0)
	jalr t0
	j 3b
4:	sw s2, 8(zero)
5:	j 5b
