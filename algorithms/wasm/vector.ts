/** Stands in for the typed arrays. Its address is that of its first element, so a read is one load, unchecked. */
@unmanaged
@final
export class Vector<T> {
  constructor(length: i32) {
    const bytes = <u64>length * sizeof<T>();
    if (length < 0 || bytes >= 1 << 30) unreachable();
    const start = heap.alloc(<usize>bytes + 16) + 16;
    memory.fill(start, 0, <usize>bytes);
    store<i32>(start - 4, length);
    return changetype<Vector<T>>(start);
  }

  @inline get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  @inline @operator('[]') read(index: i32): T {
    return load<T>(changetype<usize>(this) + (index << alignof<T>()));
  }

  @inline @operator('[]=') write(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + (index << alignof<T>()), value);
  }

  fill(value: T): Vector<T> {
    for (let index = 0; index < this.length; index++) this[index] = value;
    return this;
  }
}
