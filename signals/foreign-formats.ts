// File formats that montium neither reads nor writes: how to recognise them, and what to use in their place.
import binaryExtensions from "binary-extensions";
import { spelt } from "./bytes.js";

/** `name` completes "the file is ...". `signature` is a pattern for the file's first bytes, read as Latin-1. */
export type ForeignFormat = [name: string, conversion: string, extensions: string, signature?: string];

const TO_WAV = "convert it to WAV, as with 'ffmpeg -i FILE converted.wav' or 'sox FILE converted.wav'";
const TO_NPY = "load it in Python, and save the array as .npy with np.save";
const TO_CSV = "export it as CSV";
const ZIP = "PK\x03\x04";

/** Where formats share a signature, the extension decides, and else the first one listed. */
const FORMATS: ForeignFormat[] = [
  ["FLAC sound", TO_WAV, "flac", "fLaC"],
  ["compressed sound", TO_WAV, "ogg oga opus mp3 m4a mp4 aac wv", "OggS|ID3[\x02-\x04]\0|....ftyp|wvpk"],
  ["AIFF, AU, CAF or SPHERE sound", TO_WAV, "aif aiff aifc au snd caf sph nist", "FORM....AIF|\\.snd\0|caff\0|NIST_1A"],
  ["64-bit or big-endian WAV", TO_WAV, "rf64 w64 rifx", "(RF64|BW64|RIFX)....WAVE|riff\\.\x91"],
  ["a MATLAB MAT-file", "write the variable as CSV with writematrix", "mat", "MATLAB \\d\\.\\d MAT"],
  ["an HDF5 file", TO_NPY, "h5 hdf5 hdf nc", "\x89HDF\r\n"],
  ["a Python pickle", TO_NPY, "pkl pickle pt pth joblib"],
  ["a Parquet, Arrow or TDMS table", TO_CSV, "parquet feather arrow tdms", "PAR1\x15|ARROW1\0|TDSm"],
  ["an archive", "unpack it", "zip gz bz2 xz zst 7z", `${ZIP}|\x1f\x8b\x08|BZh\\d1AY|\xfd7zXZ|\\(\xb5/\xfd|7z\xbc\xaf`],
  ["a NumPy archive of several arrays", "unzip it, or save one array as .npy with np.save", "npz", ZIP],
  ["a spreadsheet", TO_CSV, "xlsx xlsm ods numbers xls xlsb", `${ZIP}|\xd0\xcf\x11\xe0`],
  ["a picture", TO_NPY, "png jpg jpeg gif bmp tif tiff pgm ppm", "\x89PNG|\xff\xd8\xff[\xe0\xe1]|GIF8[79]a"],
];

/** The list of binary extensions has these too, but people give them to text as well. */
const ALSO_TEXT = ["dat", "bin", "raw", "dot"];

export function extensionOf(path: string): string {
  return /[^/\\]\.([^./\\]*)$/.exec(path)?.[1].toLowerCase() ?? "";
}

export function formatNamed(path: string): ForeignFormat | undefined {
  return FORMATS.find(([, , extensions]) => extensions.split(" ").includes(extensionOf(path)));
}

/** The format that a file's first bytes prove it to have. */
export function formatStartingWith(start: Uint8Array, path: string): ForeignFormat | undefined {
  const text = spelt(start);
  const matching = FORMATS.filter(([, , , signature]) => signature && new RegExp(`^(${signature})`, "s").test(text));
  return matching.find((found) => found === formatNamed(path)) ?? matching[0];
}

/** What other programs would expect of a file with this name, if that is anything but text. */
export function binaryFormatNamed(path: string): string | undefined {
  const extension = extensionOf(path);
  const isBinary = extension === "npy" || (binaryExtensions.includes(extension) && !ALSO_TEXT.includes(extension));
  return formatNamed(path)?.[0] ?? (isBinary ? `a binary .${extension} file` : undefined);
}
