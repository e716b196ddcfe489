// File formats that montium neither reads nor writes: how to recognise them, and what to use in their place.
import binaryExtensions from "binary-extensions";
import { spelt } from "./bytes.js";

export interface ForeignFormat {
  /** Completes "the file is ...". */
  name: string;
  extensions: string[];
  /** Matches the file's first bytes, read as Latin-1. */
  signature?: RegExp;
  /** How to get from it to a format that is read. */
  conversion: string;
}

const TO_WAV = "convert it to WAV, as with 'ffmpeg -i FILE converted.wav' or 'sox FILE converted.wav'";
const TO_NPY = "load it in Python, and save the array as .npy with np.save";
const TO_CSV = "save the sheet as CSV";
const UNPACK = "unpack it first";

function format(name: string, extensions: string, conversion: string, signature?: string): ForeignFormat {
  return {
    name,
    extensions: extensions.split(" "),
    conversion,
    signature: signature ? new RegExp(`^(${signature})`, "s") : undefined,
  };
}

const ZIP = "PK\x03\x04";
const HDF5 = "\x89HDF\r\n";

/** Where formats share a signature, the extension decides, and else the first one listed. */
const FORMATS: ForeignFormat[] = [
  format("FLAC sound", "flac", TO_WAV, "fLaC"),
  format("Ogg sound", "ogg oga opus", TO_WAV, "OggS"),
  format("MP3 sound", "mp3", TO_WAV, "ID3[\x02-\x04]\0"),
  format("MPEG-4 or AAC sound", "m4a mp4 aac", TO_WAV, "....ftyp"),
  format("AIFF sound", "aif aiff aifc", TO_WAV, "FORM....AIF"),
  format("Sun AU sound", "au snd", TO_WAV, "\\.snd\0"),
  format("Core Audio sound", "caf", TO_WAV, "caff\0"),
  format("NIST SPHERE sound", "sph nist", TO_WAV, "NIST_1A"),
  format("WavPack sound", "wv", TO_WAV, "wvpk"),
  format("64-bit WAV (RF64 or Wave64)", "rf64 w64", TO_WAV, "(RF|BW)64....WAVE|riff\\.\x91"),
  format("big-endian WAV (RIFX)", "rifx", "convert it with 'sox FILE -L converted.wav'", "RIFX....WAVE"),
  format(
    "a MATLAB MAT-file",
    "mat",
    "write the variable as CSV with writematrix, or as .npy with scipy.io.loadmat and np.save",
    "MATLAB \\d\\.\\d MAT",
  ),
  format("an HDF5 file", "h5 hdf5 hdf nc", TO_NPY, HDF5),
  format("a Python pickle", "pkl pickle pt pth joblib", TO_NPY),
  format(
    "a Parquet or Arrow table",
    "parquet feather arrow",
    "save it as CSV, as with pandas' to_csv",
    "PAR1\x15|ARROW1\0",
  ),
  format("a LabVIEW TDMS file", "tdms", "export the channel as CSV", "TDSm"),
  format("a zip archive", "zip", UNPACK, ZIP),
  format("a NumPy archive of several arrays", "npz", "unzip it, or save one array as .npy with np.save", ZIP),
  format("a spreadsheet", "xlsx xlsm ods numbers", TO_CSV, ZIP),
  format("an Excel workbook", "xls xlsb", TO_CSV, "\xd0\xcf\x11\xe0"),
  format("compressed with gzip", "gz", UNPACK, "\x1f\x8b\x08"),
  format("a compressed archive", "bz2 xz zst 7z", UNPACK, "BZh\\d1AY|\xfd7zXZ|\\(\xb5/\xfd|7z\xbc\xaf"),
  format("a picture", "png jpg jpeg gif bmp tif tiff pgm ppm", TO_NPY, "\x89PNG|\xff\xd8\xff[\xe0\xe1]|GIF8[79]a"),
];

/** The list of binary extensions has these too, but people give them to text as well. */
const ALSO_TEXT = ["dat", "bin", "raw", "dot"];

export function extensionOf(path: string): string {
  return /[^/\\]\.([^./\\]*)$/.exec(path)?.[1].toLowerCase() ?? "";
}

export function formatNamed(path: string): ForeignFormat | undefined {
  return FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
}

/** The format that a file's first bytes prove it to have. */
export function formatStartingWith(start: Uint8Array, path: string): ForeignFormat | undefined {
  const text = spelt(start);
  const matching = FORMATS.filter(({ signature }) => signature?.test(text));
  return matching.find((found) => found === formatNamed(path)) ?? matching[0];
}

/** What other programs would expect of a file with this name, if that is anything but text. */
export function binaryFormatNamed(path: string): string | undefined {
  const extension = extensionOf(path);
  const isBinary = extension === "npy" || (binaryExtensions.includes(extension) && !ALSO_TEXT.includes(extension));
  return formatNamed(path)?.name ?? (isBinary ? `a binary .${extension} file` : undefined);
}
