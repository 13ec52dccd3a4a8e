; For Inno Setup 6. build.py compiles it, and gives it Version.
#define Window "{app}\aeeg-reviewer-window.exe"

[Setup]
AppId=aeeg-reviewer
AppName=aEEG Reviewer
AppVersion={#Version}
AppComments=Research software, not a cleared medical device.
DefaultDirName={autopf}\aEEG Reviewer
DisableProgramGroupPage=yes
; A physician is seldom an administrator.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
SourceDir=..\..
LicenseFile=LICENSE
SetupIconFile=build\icon.ico
UninstallDisplayIcon={#Window}
OutputDir=dist
OutputBaseFilename=aeeg-reviewer-{#Version}-windows
Compression=lzma2/max
SolidCompression=yes
WizardStyle=modern

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[UninstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "dist\aeeg-reviewer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Tasks]
Name: "associate"; Description: "Open .edf files with aEEG Reviewer"

[Icons]
Name: "{autoprograms}\aEEG Reviewer"; Filename: "{#Window}"

[Registry]
Root: HKA; Subkey: "Software\Classes\aEEGReviewer.Recording"; ValueType: string; ValueData: "EEG recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\aEEGReviewer.Recording\DefaultIcon"; ValueType: string; ValueData: "{#Window},0"
Root: HKA; Subkey: "Software\Classes\aEEGReviewer.Recording\shell\open\command"; ValueType: string; ValueData: """{#Window}"" view ""%1"""
Root: HKA; Subkey: "Software\Classes\.edf\OpenWithProgids"; ValueType: string; ValueName: "aEEGReviewer.Recording"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.bdf\OpenWithProgids"; ValueType: string; ValueName: "aEEGReviewer.Recording"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.edf"; ValueType: string; ValueData: "aEEGReviewer.Recording"; Flags: uninsdeletevalue; Tasks: associate

[Run]
Filename: "{#Window}"; Description: "Start aEEG Reviewer"; Flags: nowait postinstall skipifsilent
