# The first instructions of a host program. Memory starts cleared, so .bss needs no loop.
	.section .text.start, "ax"
	.globl _start, exit
	.weak _exit, __call_exitprocs
_start:
	.option push
	.option norelax
	la gp, __global_pointer$
	.option pop
	# The first system call puts argc and argv on the stack.
	li t0, 0x20000000
	la t1, __stack_top
	sw t1, 0(t0)
	sw zero, 12(t0)
	lw sp, 12(t0)
	# There is one thread, so it uses the thread-local variables where they were loaded.
	la tp, __tls_start
	la s0, __init_array_start
	la s1, __init_array_end
1:	beq s0, s1, 2f
	lw t0, 0(s0)
	addi s0, s0, 4
	jalr t0
	j 1b
2:	lw a0, 0(sp)
	addi a1, sp, 4
	call main
exit:
	mv s2, a0
	# picolibc has this function in a program that uses atexit.
	lui t0, %hi(__call_exitprocs)
	addi t0, t0, %lo(__call_exitprocs)
	li a1, 0
	beqz t0, 6f
	jalr t0
6:	la s0, __fini_array_end
	la s1, __fini_array_start
3:	beq s0, s1, 4f
	addi s0, s0, -4
	lw t0, 0(s0)
	jalr t0
	j 3b
4:	mv a0, s2
_exit:
	sw a0, 8(zero)
5:	j 5b
