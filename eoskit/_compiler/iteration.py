"""The loop of an inner equation, as LLVM IR."""

MOST_STEPS = 200


def definition(lanes: int) -> str:
    """For that many states at once. One that is done keeps its values while the others go on.

    `room` holds the unknowns, from `known` on what the step writes, and between them what else it reads.
    """
    floats, truths, stride = f"<{lanes} x double>", f"<{lanes} x i1>", f"[{lanes} x double]"
    return f"""
define internal void @iterate(ptr %step, ptr %room, i64 %size, i64 %known) nounwind noinline {{
start:
  %out = getelementptr {stride}, ptr %room, i64 %known
  %at_error = getelementptr {stride}, ptr %out, i64 %size
  br label %again
again:
  %count = phi i64 [1, %start], [%more, %copied]
  %busy = phi {truths} [splat (i1 true), %start], [%going, %copied]
  call void %step(double 0.0, double 0.0, ptr null, ptr %out, ptr %room, ptr null)
  %error = load {floats}, ptr %at_error, align 8
  %done = fcmp ole {floats} %error, zeroinitializer
  %open = fcmp ogt {floats} %error, zeroinitializer
  %patient = icmp slt i64 %count, {MOST_STEPS}
  %allowed = select i1 %patient, {truths} %busy, {truths} zeroinitializer
  %going = and {truths} %open, %allowed
  %sound = or {truths} %done, %going
  br label %copy
copy:
  %k = phi i64 [0, %again], [%next, %copy]
  %source = getelementptr {stride}, ptr %out, i64 %k
  %target = getelementptr {stride}, ptr %room, i64 %k
  %value = load {floats}, ptr %source, align 8
  %old = load {floats}, ptr %target, align 8
  %new = select {truths} %sound, {floats} %value, {floats} splat (double 0x7FF8000000000000)
  %kept = select {truths} %busy, {floats} %new, {floats} %old
  store {floats} %kept, ptr %target, align 8
  %next = add i64 %k, 1
  %left = icmp slt i64 %next, %size
  br i1 %left, label %copy, label %copied
copied:
  %more = add i64 %count, 1
  %bits = bitcast {truths} %going to i{lanes}
  %any = icmp ne i{lanes} %bits, 0
  br i1 %any, label %again, label %end
end:
  ret void
}}"""
