// The frames of one figure's animation. A film that outgrows its bounds drops every second frame.

import type { Frame } from "../engine/protocol.ts";

export const MOST_FRAMES = 600;

/** For the films of all figures together. */
export const MOST_FILM_BYTES = 64 * 2 ** 20;

export class Film {
  /** Evenly spaced, but for the newest. */
  frames: Frame[] = [];
  stride = 1;

  get bytes(): number {
    return this.frames.reduce((sum, frame) => sum + frame.data.length, 0);
  }

  add(frame: Frame): void {
    if ((this.frames.at(-1)?.index ?? 0) % this.stride !== 0) this.frames.pop();
    this.frames.push(frame);
    if (this.frames.length > MOST_FRAMES) this.thin();
  }

  thin(): void {
    const newest = this.frames.at(-1);
    this.stride *= 2;
    // At last even the first frame has to go.
    const isKept = (frame: Frame): boolean => this.frames.length > 2 && frame.index % this.stride === 0;
    this.frames = this.frames.filter((frame) => frame === newest || isKept(frame));
  }
}
