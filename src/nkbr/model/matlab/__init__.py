"""The simple MATLAB that model files hold, interpreted by nkbr and never executed."""
