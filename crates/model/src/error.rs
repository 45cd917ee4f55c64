use crate::{MAX_OBJECTS, MAX_TRIANGLES};

/// All but `Io` and `Stopped` name a cause in the user's file or settings.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    #[error("the model could not be read: {0}")]
    Io(#[from] std::io::Error),
    #[error("the model file is empty")]
    Empty,
    #[error("the file is not a mesh in STL, OBJ, PLY or 3MF format")]
    UnknownFormat,
    #[error("the file is {0}, which is not read: export the model as STL, OBJ, PLY or 3MF")]
    ForeignFormat(&'static str),
    #[error("the file is {0}, which is not opened: unpack the model first")]
    ForeignArchive(&'static str),
    #[error("the file is a zip archive with no 3D model part, and no STL, OBJ, PLY or 3MF file")]
    NoModelInArchive,
    #[error("the zip archive holds several models ({0}): send one at a time")]
    SeveralModels(String),
    #[error(
        "the file is not a mesh that can be read: as a binary STL it declares {0} triangles, \
         and the limit is {MAX_TRIANGLES}"
    )]
    ImpossibleCount(u32),
    #[error("the {format} file is truncated: {detail}")]
    Truncated { format: &'static str, detail: String },
    #[error("the {format} file is malformed: {detail}")]
    Malformed { format: &'static str, detail: String },
    #[error("the model is past a limit: it has more than {limit} {what}")]
    PastLimit { what: &'static str, limit: u64 },
    #[error("the model has a coordinate that is not a finite number")]
    NotFinite,
    #[error("the file holds no mesh to print")]
    NoMesh,
    #[error("the 3MF file requires an extension that is not supported: {0}")]
    UnsupportedExtension(String),
    #[error("the 3MF file refers to {0}, which it does not hold")]
    DanglingReference(String),
    #[error("the project has {plates} plates: choose one with the setting plate")]
    SeveralPlates { plates: usize },
    #[error("there is no plate {wanted}: the file has {plates}")]
    NoSuchPlate { wanted: u32, plates: usize },
    #[error("the model has no volume: it is flat, or its faces enclose nothing")]
    NoVolume,
    #[error("the model is too small to print: it measures {size} mm{hint}")]
    TooSmall { size: String, hint: String },
    #[error("the model is larger than the bed: it measures {size} mm, and the printer takes {room} mm{hint}")]
    TooLarge { size: String, room: String, hint: String },
    #[error("{copies} copies do not fit on the bed: there is room for {room}")]
    TooManyCopies { copies: u32, room: u64 },
    #[error("scale must be above 0, rotation finite, and copies from 1 to {MAX_OBJECTS}")]
    BadPlacement,
    #[error("placing the model was stopped")]
    Stopped,
    #[error("{name}: {cause}")]
    InFile { name: String, cause: Box<ModelError> },
    #[error("there is no plate {wanted}: the objects take {plates}")]
    NoSuchArrangedPlate { wanted: u32, plates: usize },
    #[error("the objects of this plate of the project would take {plates} plates: ask for fewer copies")]
    ProjectPlateOverflows { plates: usize },
    #[error("the project has {plates} plates, so it must be a job of its own")]
    ProjectAmongOthers { plates: usize },
    #[error("files in different quantities need arrange=true")]
    QuantitiesNeedArranging,
    #[error("there are {quantities} quantities for {models} models")]
    UnmatchedQuantities { quantities: usize, models: usize },
    #[error("a field is in the coordinates of one model, and the job has several")]
    FieldForSeveral,
}

impl ModelError {
    /// Names the file, if there is a name and the fault is the file's.
    pub fn in_file(self, name: &Option<String>) -> Self {
        match (self, name) {
            (cause @ (Self::Io(_) | Self::Stopped), _) | (cause, None) => cause,
            (cause, Some(name)) => Self::InFile { name: quoted(name), cause: Box::new(cause) },
        }
    }
}

pub(crate) fn within(count: usize, limit: usize, what: &'static str) -> Result<(), ModelError> {
    if count > limit { Err(ModelError::PastLimit { what, limit: limit as u64 }) } else { Ok(()) }
}

/// The first few of `names`, for a message.
pub(crate) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let more = names.len().checked_sub(SHOWN).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    names.take(SHOWN).map(String::from).chain(more).collect::<Vec<_>>().join(", ")
}

/// Text from a file, short and with no control characters, to go in a message.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    format!("{:?}", String::from_utf8_lossy(text.as_ref()).chars().take(120).collect::<String>())
}
