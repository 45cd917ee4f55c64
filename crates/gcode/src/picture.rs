//! The file formats of previews.

const QOI_MAGIC: &[u8] = b"qoif";
const JPG_MAGIC: &[u8] = b"\xff\xd8";
const JPG_QUALITY: u8 = 85;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PictureFormat {
    Png,
    Qoi,
    Jpg,
}

impl PictureFormat {
    pub(crate) fn of(file: &[u8]) -> Self {
        match file {
            _ if file.starts_with(QOI_MAGIC) => Self::Qoi,
            _ if file.starts_with(JPG_MAGIC) => Self::Jpg,
            _ => Self::Png,
        }
    }

    /// None if the size is not that of `rgba`, or too large for the format.
    pub fn encode(self, rgba: &[u8], width: u32, height: u32) -> Option<Vec<u8>> {
        match self {
            Self::Png => png(rgba, width, height).ok(),
            Self::Qoi => qoi::encode_to_vec(rgba, width, height).ok(),
            Self::Jpg => jpg(rgba, width.try_into().ok()?, height.try_into().ok()?),
        }
    }
}

fn png(rgba: &[u8], width: u32, height: u32) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgba)?;
    writer.finish()?;
    Ok(bytes)
}

/// On black, since it has no transparency.
fn jpg(rgba: &[u8], width: u16, height: u16) -> Option<Vec<u8>> {
    let on_black = |&[r, g, b, alpha]: &[u8; 4]| {
        [r, g, b].map(|light| (u16::from(light) * u16::from(alpha) / 255) as u8)
    };
    let rgb: Vec<u8> = rgba.as_chunks().0.iter().flat_map(on_black).collect();
    let mut bytes = Vec::new();
    jpeg_encoder::Encoder::new(&mut bytes, JPG_QUALITY)
        .encode(&rgb, width, height, jpeg_encoder::ColorType::Rgb)
        .ok()?;
    Some(bytes)
}
