// Writes WAV sound, with a channel for each part of an element, at a rate that makes it last as long as the input.
import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import { bytesOf } from "./bytes.js";
import { writeFrames } from "./frames.js";
import { type SampleType, typeNamed } from "./sample-types.js";
import { note, type SignalFile, type SignalSource, type SignalWriter, type Writing, withOption } from "./signal.js";
import { FORMAT_TAGS, headerOf, UNKNOWN_LENGTH, WAV_TYPES } from "./wav.js";

const DEFAULT_RATE = 48_000;
/** Players stop at 7.1 sound, so more channels are more likely the rows of a matrix. */
const MOST_USUAL_CHANNELS = 8;
/** The header has 16 bits for the bytes of a frame. */
const MOST_FRAME_BYTES = 0xffff;
/** A resampler's filter may swallow or add a few samples, so its ratio is whole only to within this share. */
const RATIO_SLACK = 0.02;
/** A length that changes by less than this share comes from a filter's edges, not from a change of rate. */
const NOTABLE_CHANGE = 0.2;

interface Sound {
  path: string;
  rate: number;
  frames: number;
}

function soundOf(file: SignalSource): Sound {
  const { type, channels, rate, length = file.size ?? 0 } = headerOf(file);
  return { path: file.path, rate, frames: Math.floor(length / (channels * type.bytes)) };
}

/** The first WAV input sets the rate. Of those at that rate the longest is the signal, and the others are taps. */
function mainSound(inputs: SignalSource[]): Sound | undefined {
  const sounds = inputs.filter(({ path, size }) => /\.wav$/i.test(path) && size !== undefined).map(soundOf);
  return sounds.filter(({ rate }) => rate === sounds[0].rate).sort((a, b) => b.frames - a.frames)[0];
}

/** The whole factor by which `longer` exceeds `shorter`, give or take one sample of the shorter. */
function wholeFactor(longer: number, shorter: number): number | undefined {
  const factor = Math.round(longer / shorter);
  return Math.abs(longer / factor - shorter) < Math.max(1, RATIO_SLACK * shorter) ? factor : undefined;
}

/** An output with a whole fraction or multiple of the input's samples is taken to be decimated or interpolated. */
function rateAfter(sound: Sound, frames: number, { file, channel, notes }: Writing): number {
  const [shorter, longer] = [Math.min(frames, sound.frames), Math.max(frames, sound.frames)];
  if (shorter < 2 || longer - shorter < NOTABLE_CHANGE * longer) return sound.rate;
  const factor = wholeFactor(longer, shorter) ?? 1;
  const rate = Math.max(1, Math.round(frames < sound.frames ? sound.rate / factor : sound.rate * factor));
  const lengths = `'${channel.name}' has ${counted(frames, "sample")} for the ${grouped(sound.frames)} of ${sound.path}`;
  const choice = factor > 1 ? `so ${file.path} is written at` : `but ${file.path} keeps the rate of`;
  const other = factor > 1 ? sound.rate : Math.max(1, Math.round((sound.rate * frames) / sound.frames));
  const help = `to set the sample rate, write ${withOption({ file, channel }, `rate=${other}`)}`;
  note(notes, `${lengths}, ${choice} ${grouped(rate)} Hz`, help);
  return rate;
}

/** A number as `bytes` characters, the lowest first. One that is too large becomes the largest that fits. */
function field(bytes: number, value: number): string {
  return String.fromCharCode(...upTo(bytes, (byte) => (Math.min(value, 256 ** bytes - 1) >>> (8 * byte)) & 0xff));
}

function header({ kind, bytes }: SampleType, channels: number, rate: number, frames: number): Uint8Array {
  const chunk = (name: string, content: string): string => name + field(4, content.length) + content;
  const frameBytes = channels * bytes;
  const length = Math.min(frames * frameBytes, UNKNOWN_LENGTH);
  const sizes = field(4, rate * frameBytes) + field(2, frameBytes) + field(2, 8 * bytes);
  const format = field(2, FORMAT_TAGS[kind]) + field(2, channels) + field(4, rate) + sizes;
  // Anything but PCM must give the size of its format's extension, which is 0, and count its frames in a chunk.
  const isPcm = FORMAT_TAGS[kind] === FORMAT_TAGS.signed;
  const chunks = isPcm ? chunk("fmt ", format) : chunk("fmt ", format + field(2, 0)) + chunk("fact", field(4, frames));
  const body = `WAVE${chunks}data${field(4, length)}`;
  return bytesOf(`RIFF${field(4, body.length + length + (length % 2))}${body}`);
}

function sampleTypeOf({ path, type: name = "s16" }: SignalFile): SampleType {
  const named = typeNamed(name);
  const type = WAV_TYPES.find(({ kind, bytes }) => kind === named?.type.kind && bytes === named.type.bytes);
  if (type && !named?.isComplex && !named?.type.bigEndian) return type;
  throw new MontiumError(
    `cannot write ${path} with samples of type '${name}'`,
    "WAV holds u8, s16, s24, s32, f32, f64, mulaw or alaw",
  );
}

export function writeWav(writing: Writing, inputs: SignalSource[]): SignalWriter {
  const { file, channel, notes } = writing;
  const { path, channels = channel.row.length } = file;
  const type = sampleTypeOf(file);
  const asMono = `to write one sample after another, use ${withOption({ file, channel }, "channels=1")}`;
  if (channels * type.bytes > MOST_FRAME_BYTES)
    throw new MontiumError(`cannot write ${path}: WAV cannot hold ${counted(channels, "channel")}`, asMono);
  if (channels > MOST_USUAL_CHANNELS && file.channels === undefined)
    note(
      notes,
      `${path} gets ${counted(channels, "channel")}, one for each part of an element of '${channel.name}'`,
      asMono,
    );
  const sound = file.rate === undefined ? mainSound(inputs) : undefined;
  const holdsReals = channel.row.some((part) => part.type.kind === "fixed");
  const help = `write it to a .csv or .npy file, or to ${withOption({ file: { path }, channel }, holdsReals ? "depth=float" : "depth=32")}`;
  const rateFor = (frames: number): number => file.rate ?? (sound ? rateAfter(sound, frames, writing) : DEFAULT_RATE);
  return writeFrames(writing, {
    types: channel.row.map(() => type),
    meaning: "sound",
    help,
    frame: [channels, `${channels} channels`],
    isPadded: true,
    header: (samples) => header(type, channels, rateFor(samples / channels), samples / channels),
  });
}
